#include "support/calls.h"

#include <stdio.h>
#include <stdlib.h>

static const call *lists[32];
static size_t list_count;

void register_calls(const call *list) {
    if (list_count == COUNT(lists)) {
        abort();
    }
    lists[list_count++] = list;
}

const call *call_at(int index) {
    for (size_t i = 0; i < list_count; i++) {
        for (const call *c = lists[i]; c->name != NULL; c++) {
            if (!((c->features & IS_SLOW) && is_thinned()) && index-- == 0) {
                return c;
            }
        }
    }
    return NULL;
}

int call_count(void) {
    int count = 0;
    while (call_at(count) != NULL) {
        count++;
    }
    return count;
}

int real_count(const call *c) {
    int count = 0;
    while (count < MOST_REALS && c->reals[count].name != NULL) {
        count++;
    }
    return count;
}

arguments usual_arguments(const call *c, const akq_kernel *kernel) {
    arguments a = {.kernel = kernel};
    for (int i = 0; i < MOST_REALS; i++) {
        a.real[i] = c->reals[i].usual;
    }
    for (int i = 0; i < MOST_SIZES; i++) {
        a.size[i] = c->sizes[i].usual;
    }
    return a;
}

outcome run_call(const call *c, const arguments *a) {
    outcome result;
    for (int i = 0; i < MOST_OUTPUTS; i++) {
        result.out[i] = UNTOUCHED;
    }
    result.status = c->run(a, result.out);
    return result;
}

bool are_identical(const outcome *a, const outcome *b) {
    uint64_t bits[2][MOST_OUTPUTS];
    memcpy(bits[0], a->out, sizeof a->out);
    memcpy(bits[1], b->out, sizeof b->out);
    return a->status == b->status && memcmp(bits[0], bits[1], sizeof bits[0]) == 0;
}

bool is_costly(const call *c, const subject *s) {
    return s->is_costly && (c->features & TAKES_KERNEL) && (c->features & HAS_RTOL);
}

bool takes_case(const call *c, const subject *s) {
    const double one_in = c->features & IS_SLOW ? 64 : 8;
    static uint64_t seed;
    if (!is_costly(c, s) || getenv("AKQ_TEST_CASES") != NULL) {
        return true;
    }
    seed += strlen(c->name) + strlen(s->name);
    return !is_thinned() && uniform(&seed, 0, one_in) < 1;
}

double tolerance_of(const call *c, const arguments *a) {
    return fmax(c->features & HAS_RTOL ? a->real[real_count(c) - 1] : 0, 1e-11);
}

const char *describe(const call *c, const arguments *a, const char *subject_name) {
    static _Thread_local char text[400];
    size_t used = (size_t)snprintf(text, sizeof text, "%s(%s", c->name,
                                   c->features & TAKES_KERNEL ? subject_name : "");
    for (int i = 0; i < real_count(c); i++) {
        used += (size_t)snprintf(text + used, sizeof text - used, ", %s %g", c->reals[i].name,
                                 a->real[i]);
    }
    (void)snprintf(text + used, sizeof text - used, ", sizes %zu %zu, NULL %d)", a->size[0],
                   a->size[1], a->null_pointer);
    return text;
}

static bool lacks_output_pointer(const call *c, const arguments *a) {
    return a->null_pointer > 0 &&
           (a->null_pointer == MOST_POINTERS || c->pointers[a->null_pointer] == NULL);
}

void assert_sound(const call *c, const arguments *a, const subject *s, const outcome *result) {
    const double first = result->out[0];
    const bool is_array = c->features & FILLS_ARRAY;
    const char *what = describe(c, a, s->name);
    if (result->status == AKQ_OK || result->status == AKQ_ETOL) {
        const bool is_empty = is_array && (a->size[0] == 0 || (c->sizes[1].name && !a->size[1]));
        ASSERT_THAT(!isnan(first) && (first == UNTOUCHED) == is_empty, "%s gave %g", what, first);
        const bool is_known = result->status == AKQ_OK && !is_empty && c->truth != NULL &&
                              (s->is_additive || !(c->features & TAKES_KERNEL));
        const long double truth = is_known ? c->truth(a) : NAN;
        const bool is_close =
            isfinite(truth) && fabsl(first - truth) <= tolerance_of(c, a) * fabsl(truth) + DBL_MIN;
        ASSERT_THAT(isnan(truth) ? isfinite(first) : first == truth || is_close,
                    "%s gave %.17g, not %.17Lg", what, first, truth);
    } else if (lacks_output_pointer(c, a) || (is_array && result->status == AKQ_EINVAL)) {
        ASSERT_THAT(first == UNTOUCHED || !is_array, "%s wrote %g", what, first);
    } else {
        for (int i = 0; i < MOST_OUTPUTS; i++) {
            ASSERT_THAT(isnan(result->out[i]) || (i > 0 && result->out[i] == UNTOUCHED),
                        "%s failed with \"%s\", but gave %g", what, akq_last_error(),
                        result->out[i]);
        }
    }
}
