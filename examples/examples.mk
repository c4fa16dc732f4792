# An example is examples/NAME.c or a folder examples/NAME/ of C files. It links the shared library,
# so it can reach the public interface only.

EXAMPLE_NAMES := $(sort $(basename $(notdir $(wildcard examples/*.c))) \
    $(patsubst examples/%/,%,$(dir $(wildcard examples/*/*.c))))
EXAMPLES := $(EXAMPLE_NAMES:%=$(BUILD)/examples/%)
PARALLEL_EXAMPLES := $(BUILD)/examples/modal_openmp $(BUILD)/examples/modal_mpi

# $(call c_example,PROGRAM,NAME,COMPILER)
define c_example
$(BUILD)/examples/$(1): $(wildcard examples/$(2).c examples/$(2)/*.[ch] examples/common/*.h) \
    $(HEADERS) $(SHARED) $(call settings,USE_SHARED)
	@mkdir -p $$(@D)
	$(3) -Iexamples $$(C_OPTIONS) $$(filter %.c,$$^) $$(LDFLAGS) $$(USE_SHARED) -lm -o $$@
endef
$(foreach name,$(EXAMPLE_NAMES),$(eval $(call c_example,$(name),$(name),$$(CC))))
$(eval $(call c_example,modal_openmp,modal,$$(CC) -fopenmp))
$(eval $(call c_example,modal_mpi,modal,$$(MPICC) -DWITH_MPI))
$(BUILD)/examples/modal_mpi: $(call settings,MPICC) | $(call needs,examples-parallel)

.PHONY: examples examples-parallel demo
examples: $(EXAMPLES)
examples-parallel: $(BUILD)/examples/modal $(PARALLEL_EXAMPLES)

demo: $(BUILD)/examples/demo
	@$<
