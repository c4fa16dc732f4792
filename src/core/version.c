#include "akquad/version.h"

const char *akq_version(void) {
    return AKQ_VERSION_STRING;
}
