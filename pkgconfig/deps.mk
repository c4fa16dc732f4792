# `make deps`, and the check that names what is missing before a build fails on it.

DEPS = $(foreach name,CC CXX FC MPICC PYTHON PKG_CONFIG CPPFLAGS LDFLAGS LAPACK_OPTIONS LAPACK_LIBS \
    CHECK_CFLAGS CHECK_LIBS,$(name)=$(call quote,$($(name)))) sh pkgconfig/deps.sh

.PHONY: deps
deps:
	@$(DEPS) install library test install $(DEPS_FOR)

.PRECIOUS: $(call needs,%)
$(call needs,%): $(call settings,CC LAPACK_CFLAGS LAPACK_HEADER LAPACK_LIBS)
	@$(DEPS) check $*
	@mkdir -p $(@D)
	@touch $@
