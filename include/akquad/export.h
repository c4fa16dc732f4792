/**
 * @file export.h
 * @brief The mark on every function that the shared library exports.
 */
#ifndef AKQUAD_EXPORT_H
#define AKQUAD_EXPORT_H

/** Gives a declaration default visibility; all else in the library is hidden. */
#if defined(__GNUC__)
#define AKQ_API __attribute__((visibility("default")))
#else
#define AKQ_API
#endif

#endif
