/* Where the diagonal and the curves that a kernel declares cross a line within one bin. */
#ifndef AKQI_RECTANGLE_DECLARED_H
#define AKQI_RECTANGLE_DECLARED_H

#include <stdint.h>

#include "integrate/rectangle/matrix.h"

/* Appends the ends of the bin's segments. */
akq_status akqi_rect_segment_cuts(const akqi_rect_axis *axis, size_t bin, akqi_rect_list *cuts);

/* Makes the list hold those, and the crossings of the diagonal, the ratio breaks and the edges. The
 * pattern is a hash of how the edges lie among each other and the other cuts. */
akq_status akqi_rect_declared_cuts(const akqi_rect_matrix *matrix, akqi_rect_line line, size_t bin,
                                   akqi_rect_list *cuts, uint64_t *pattern);

/* Takes the cuts of a cell's outer integral, and appends the places between them at which an edge
 * turns back or meets another curve. The inner lines run along the given axis, in the given bin. */
akq_status akqi_rect_cut_at_intersections(const akqi_rect_matrix *matrix, size_t along, size_t bin,
                                          akqi_rect_list *scratch, akqi_rect_list *outer_cuts);

#endif
