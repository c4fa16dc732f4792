# libakquad. The README lists the targets.

BUILD ?= build
LIBOUT ?= lib
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
LAPACK_CFLAGS ?= $(shell $(PKG_CONFIG) --cflags lapacke 2>/dev/null)
LAPACK_LIBS ?= -llapacke
CHECK_LIBS ?= $(shell $(PKG_CONFIG) --libs check 2>/dev/null)

version_part = $(shell sed -n 's/^.define AKQ_VERSION_$(1) \([0-9]*\).*/\1/p' include/akquad/version.h)
MAJOR := $(call version_part,MAJOR)
VERSION := $(MAJOR).$(call version_part,MINOR).$(call version_part,PATCH)

# These follow CFLAGS, because the results depend on them: no contraction, no fast maths.
REQUIRED_CFLAGS := -std=c11 -fno-fast-math -ffp-contract=off -fno-math-errno -ftrapping-math
COMPILE = $(CC) -Iinclude $(CPPFLAGS) -Wall -Wextra $(CFLAGS) $(REQUIRED_CFLAGS) -MMD -MP
COMPILE_LIBRARY = $(COMPILE) -Isrc $(LAPACK_CFLAGS) -fPIC -fvisibility=hidden

# A *.lanes.c file is compiled once for each instruction set: see src/core/lanes.h.
VECTOR_ISAS := $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine)),avx2 avx512)
ISA_FLAGS_avx2 := -DAKQI_BUILD_AVX2 -mavx2 -mfma
ISA_FLAGS_avx512 := -DAKQI_BUILD_AVX512 -mavx512f -mavx512dq -mfma
ISA_FLAGS_wide := -DAKQI_BUILD_WIDE

SOURCES := $(wildcard src/*/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) \
    $(foreach isa,$(VECTOR_ISAS),$(patsubst %.c,$(BUILD)/%.$(isa).o,$(wildcard src/*/*.lanes.c))) \
    $(patsubst %.c,$(BUILD)/%.wide.o,$(wildcard src/kernel/formula_*.lanes.c))
STATIC := $(LIBOUT)/libakquad.a
SHARED := $(LIBOUT)/libakquad.so.$(MAJOR)

TEST_SOURCES ?= $(wildcard tests/*/test_*.c)
TEST_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(TEST_SOURCES) $(wildcard tests/support/*.c))

.PHONY: all test clean
all: $(STATIC) $(SHARED)

$(BUILD)/src/%.o: src/%.c
	@mkdir -p $(@D)
	$(COMPILE_LIBRARY) -c $< -o $@

define isa_rule
$(BUILD)/src/%.$(1).o: src/%.c
	@mkdir -p $$(@D)
	$$(COMPILE_LIBRARY) $(ISA_FLAGS_$(1)) -c $$< -o $$@
endef
$(foreach isa,$(VECTOR_ISAS) wide,$(eval $(call isa_rule,$(isa))))

$(STATIC): $(OBJECTS)
	@mkdir -p $(@D)
	rm -f $@
	$(AR) qcs $@ $^

$(SHARED): $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(LDFLAGS) -shared -Wl,-soname,$(@F) $^ $(LAPACK_LIBS) -lm -o $@
	ln -sf $(@F) $(LIBOUT)/libakquad.so

$(BUILD)/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(COMPILE) -Isrc -Itests $(LAPACK_CFLAGS) -pthread -c $< -o $@

$(BUILD)/tests/run: $(TEST_OBJECTS) $(STATIC)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(CHECK_LIBS) $(LAPACK_LIBS) -lm -pthread -o $@

test: $(BUILD)/tests/run
	$< $(SUITES)

clean:
	rm -rf $(BUILD) $(LIBOUT)/libakquad.*

-include $(OBJECTS:.o=.d) $(TEST_OBJECTS:.o=.d)
