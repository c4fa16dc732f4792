# The guard on the interface. akquad.abi holds the functions and the public types that they reach;
# akquad.facts holds the constants and member names, which abidiff does not guard.

ABI := $(BUILD)/abi

# Built apart, so that neither the user's flags nor the optimiser shows in the description. Headers
# are named by path: --headers-dir would take src/rule/rule.h for the public rule.h.
.PHONY: abi-describe abi-check abi-baseline
abi-describe: | $(call needs,abi-check)
	@$(MAKE) --no-print-directory BUILD=$(ABI) LIBOUT=$(ABI) CFLAGS='-O0 -g' all
	abidw $(addprefix --header-file ,$(HEADERS)) \
	    --drop-private-types --exported-interfaces-only --drop-undefined-syms \
	    --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --no-parameter-names \
	    --type-id-style hash --out-file $(ABI)/akquad.abi $(ABI)/libakquad.so.$(MAJOR)
	$(PYTHON) tests/abi/facts.py c include >$(ABI)/facts.c
	$(CC) -Iinclude $(ABI)/facts.c -o $(ABI)/facts
	$(ABI)/facts | grep -vE '^AKQ_VERSION_(MINOR|PATCH|STRING) ' >$(ABI)/akquad.facts

abi-check: abi-describe
	abidiff --no-default-suppression --no-added-syms lib/akquad.abi $(ABI)/akquad.abi
	@if grep -vxFf $(ABI)/akquad.facts lib/akquad.facts; then \
	    echo "These facts of lib/akquad.facts no longer hold." >&2; exit 1; \
	fi

abi-baseline: abi-describe
	cp $(ABI)/akquad.abi $(ABI)/akquad.facts lib/
