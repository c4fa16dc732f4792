#include "ranks.h"

int first_cell(const ranks *world, int rank, int cells) {
    return (int)((long long)cells * rank / world->count);
}

#ifdef WITH_MPI

#include <mpi.h>

/* MPI's default error handler ends the job, so no call here returns a failure. */
ranks start_ranks(void) {
    int provided = 0;
    ranks world;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &world.mine);
    MPI_Comm_size(MPI_COMM_WORLD, &world.count);
    return world;
}

bool holds_everywhere(bool claim) {
    int all = claim;
    MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    return all != 0;
}

void gather_field(const ranks *world, cell *field, int cells) {
    for (int rank = 1; rank < world->count; rank++) {
        const int first = first_cell(world, rank, cells);
        const int owned = first_cell(world, rank + 1, cells) - first;
        const int doubles = owned * (int)(sizeof(cell) / sizeof(double));
        if (world->mine == rank) {
            MPI_Send(field + first, doubles, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
        } else if (world->mine == 0) {
            MPI_Recv(field + first, doubles, MPI_DOUBLE, rank, 0, MPI_COMM_WORLD,
                     MPI_STATUS_IGNORE);
        }
    }
}

void stop_ranks(void) {
    MPI_Finalize();
}

#else

ranks start_ranks(void) {
    return (ranks){.mine = 0, .count = 1};
}

bool holds_everywhere(bool claim) {
    return claim;
}

void gather_field(const ranks *world, cell *field, int cells) {
    (void)world;
    (void)field;
    (void)cells;
}

void stop_ranks(void) {}

#endif
