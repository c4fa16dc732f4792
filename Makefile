# libakquad. docs/getting-started.md describes the targets and the variables.

ifneq ($(and $(filter clean deps,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)

# `deps` and `clean` change what the other goals find, so each goal gets a make of its own, in turn.
GOALS := $(filter deps,$(MAKECMDGOALS)) $(filter-out deps,$(MAKECMDGOALS))
export DEPS_FOR ?= $(GOALS)
.PHONY: $(GOALS) in-turn
$(sort $(GOALS)): in-turn
	@:
in-turn:
	@for goal in $(GOALS); do $(MAKE) --no-print-directory $(ALL_CORES) $$goal || exit; done

# Unless the user or a calling make has chosen. Only within a recipe does MAKEFLAGS show -j.
ALL_CORES = $(if $(filter -j% --jobserver%,$(MAKEFLAGS))$(filter-out 0,$(MAKELEVEL)),,\
    -j$(shell nproc 2>/dev/null || echo 1))

else

MAKEFLAGS += --no-builtin-rules
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

include lib/settings.mk
include lib/library.mk
include lib/abi.mk
include pkgconfig/deps.mk
include pkgconfig/install.mk
include examples/examples.mk
include tests/tests.mk
include docs/docs.mk
include .ci/lint.mk

.PHONY: all clean
all: $(STATIC) $(SHARED)

clean:
	rm -rf $(BUILD) $(LIBOUT)/libakquad.*

endif
