/* LAPACKE's declarations, from the header that make's LAPACK_HEADER names, or else the first found.
 * MKL's comes first: where both are seen, lapacke.h is the system's and may have other integers. */
#ifndef AKQI_RULE_LAPACKE_HEADER_H
#define AKQI_RULE_LAPACKE_HEADER_H

#if !defined(AKQI_LAPACK_HEADER) && defined(__has_include)
#if __has_include(<mkl_lapacke.h>)
#define AKQI_LAPACK_HEADER <mkl_lapacke.h>
#endif
#endif

#ifdef AKQI_LAPACK_HEADER
#include AKQI_LAPACK_HEADER
#else
#include <lapacke.h>
#endif

#endif
