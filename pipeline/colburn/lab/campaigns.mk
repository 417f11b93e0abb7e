# Brings every campaign in configs/ up to date. `make help` lists the targets.
COLBURN := $(COLBURN_PYTHON) -m colburn
OUT := data/processed

# Colburn finds what is stale by the files' contents, and runs it on all cores. So no file's name need pass through
# make, which cannot take them all.
FLAGS := $(filter-out --%,$(firstword -$(MAKEFLAGS)))
MAKEFLAGS += --keep-going --no-builtin-rules --no-print-directory
.PRECIOUS: $(OUT)/%/results.json $(OUT)/%/comparison.json
.DEFAULT_GOAL := all
.PHONY: FORCE all check clean help new test lint bench coverage docs

flag = $(findstring $(1),$(FLAGS))
run = $(COLBURN) run --out $(OUT) $(if $(1),--only='$(subst ','\'',$(1))') $(if $(call flag,B),--force)
# `make -q` only asks whether there is a command to give, so for it there is one only if something is stale.
update = $(if $(call flag,q),$(if $(shell $(call run,$(1)) --dry-run || echo failed),@:),@$(call run,$(1)))

all: $(SETUP) ## bring every campaign up to date; `make NAME` does one
	$(call update,)

%: configs/%.toml $(SETUP) FORCE
	$(call update,$@)

%: configs/%.compare $(SETUP) FORCE
	$(call update,$@)

# For a name with a space in it, which no pattern matches, and for a name that is misspelt.
# `make -B` also comes here for files that exist, such as this Makefile. They are not campaigns and need no command.
.DEFAULT:
	$(if $(and $(filter 1,$(words $@)),$(wildcard $@)),,$(call update,$@))

$(OUT)/%/results.json: $(SETUP) FORCE
	$(call update,$*)

$(OUT)/%/comparison.json: $(SETUP) FORCE
	$(call update,$*)

check: $(SETUP) ## validate every campaign, and write nothing
	@$(COLBURN) check

new: $(SETUP) ## start a campaign: make new NAME=my-rig METHOD=heated-body [SHAPE=plate] [FROM=sheet.csv]
	@$(COLBURN) new $(if $(filter command line,$(origin NAME)),"$(NAME)") $(if $(METHOD),--method "$(METHOD)") $(if $(SHAPE),--shape "$(SHAPE)") $(if $(FROM),--from "$(FROM)")

clean: $(SETUP) ## remove the outputs that Colburn wrote, and nothing else
	@$(COLBURN) clean --out $(OUT)

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.* ## \(.*\)/make \1|\2/p' $(MAKEFILE_LIST) | awk -F'|' '{ printf "%-15s %s\n", $$1, $$2 }'
