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

$(BUILD)/examples/lambda_kernel: examples/languages/lambda_kernel.cpp $(HEADERS) $(SHARED) \
    $(call settings,CXX CXXFLAGS USE_SHARED) | $(call needs,examples-languages)
	@mkdir -p $(@D)
	$(CXX) -std=c++11 -Iinclude $(CPPFLAGS) -Wall -Wextra $(CXXFLAGS) $(LDFLAGS) $< $(USE_SHARED) -o $@

# Compiled in a folder of its own, because compilers differ in how to say where .mod files go.
$(BUILD)/examples/fortran_kernel: include/akquad.f90 examples/languages/fortran_kernel.f90 $(SHARED) \
    $(call settings,FC FFLAGS USE_SHARED) | $(call needs,examples-languages)
	@mkdir -p $(@D) $(BUILD)/fortran
	cd $(BUILD)/fortran && $(FC) $(FFLAGS) -c $(foreach file,$(filter %.f90,$^),$(call quote,$(CURDIR)/$(file)))
	$(FC) $(FFLAGS) $(LDFLAGS) $(BUILD)/fortran/*.o $(USE_SHARED) -o $@

.PHONY: examples examples-parallel examples-languages demo
examples: $(EXAMPLES)
examples-parallel: $(BUILD)/examples/modal $(PARALLEL_EXAMPLES)
examples-languages: $(BUILD)/examples/lambda_kernel $(BUILD)/examples/fortran_kernel

demo: $(BUILD)/examples/demo
	@$<
