/* Sharing a field of cells between MPI ranks. Without WITH_MPI there is one rank. */
#ifndef MODAL_RANKS_H
#define MODAL_RANKS_H

#include <stdbool.h>

#include "aerosol.h"

typedef struct ranks {
    int mine, count;
} ranks;

ranks start_ranks(void);

/* A rank owns the cells from its first up to the next rank's first. */
int first_cell(const ranks *world, int rank, int cells);

/* Whether the claim is true on every rank. All ranks call it. */
bool holds_everywhere(bool claim);

/* Copies the cells of every rank into the field of rank 0. All ranks call it. */
void gather_field(const ranks *world, cell *field, int cells);

void stop_ranks(void);

#endif
