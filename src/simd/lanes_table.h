/* Reading a table of small whole numbers at a different place in each lane. */
#ifndef AKQI_SIMD_LANES_TABLE_H
#define AKQI_SIMD_LANES_TABLE_H

#include <stdint.h>
#include <string.h>

#include "simd/lanes.h"

#if LANES > 1

typedef int32_t lanes_whole __attribute__((vector_size(LANES * sizeof(int32_t))));

/* The whole part of 0 ≤ x < 2^31. */
LANES_INLINE lanes lanes_truncate(lanes x) {
    return __builtin_convertvector(__builtin_convertvector(x, lanes_whole), lanes);
}

/* table[index], and table[index + 1] in *next, for entries below 2^15. One load takes both, low end
 * first, since every vector build is for x86. */
LANES_INLINE lanes lanes_look_up(const uint16_t *table, lanes index, lanes *next) {
    const lanes_whole place = __builtin_convertvector(index, lanes_whole);
    lanes_whole both = {0};
#pragma GCC unroll 16
    for (int lane = 0; lane < LANES; lane++) {
        int32_t two = 0;
        memcpy(&two, table + (uint32_t)place[lane], sizeof two);
        both[lane] = two;
    }
    *next = __builtin_convertvector(both >> 16, lanes);
    return __builtin_convertvector(both & 0xffff, lanes);
}

#else

LANES_INLINE lanes lanes_truncate(lanes x) {
    return (int32_t)x;
}

LANES_INLINE lanes lanes_look_up(const uint16_t *table, lanes index, lanes *next) {
    *next = table[(int32_t)index + 1];
    return table[(int32_t)index];
}

#endif

#endif
