# Brings every campaign in configs/ up to date. `make help` lists the targets.
COLBURN := $(COLBURN_PYTHON) -m colburn
OUT := data/processed

# Colburn finds the out-of-date campaigns from the contents of their files, and runs them on all cores.
# So make never has to handle the names of data files, which may contain characters that it cannot accept.
FLAGS := $(filter-out --%,$(firstword -$(MAKEFLAGS)))
MAKEFLAGS += --keep-going --no-builtin-rules --no-print-directory
.PRECIOUS: $(OUT)/%/results.json $(OUT)/%/comparison.json
.DEFAULT_GOAL := all
.PHONY: FORCE all check clean help new test lint bench coverage docs

flag = $(findstring $(1),$(FLAGS))
run = $(COLBURN) run --out $(OUT) $(if $(1),--only='$(subst ','\'',$(1))') $(if $(call flag,B),--force)
# `make -q` only asks whether there is a command to run. So under -q there is one only if a campaign is out of date.
update = $(if $(call flag,q),$(if $(shell $(call run,$(1)) --dry-run || echo failed),@:),@$(call run,$(1)))

all: $(SETUP) ## bring every campaign up to date; `make NAME` updates one campaign
	$(call update,)

%: configs/%.toml $(SETUP) FORCE
	$(call update,$@)

%: configs/%.compare $(SETUP) FORCE
	$(call update,$@)

# This rule handles a name that contains a space, which no pattern matches, and a misspelt name.
# `make -B` also comes here for files that exist, such as this Makefile. They are not campaigns and need no command.
.DEFAULT:
	$(if $(and $(filter 1,$(words $@)),$(wildcard $@)),,$(call update,$@))

$(OUT)/%/results.json: $(SETUP) FORCE
	$(call update,$*)

$(OUT)/%/comparison.json: $(SETUP) FORCE
	$(call update,$*)

check: $(SETUP) ## validate every campaign, and write nothing
	@$(COLBURN) check

new: $(SETUP) ## start a campaign: make new NAME=my-rig METHOD=name [SHAPE=plate] [FROM=sheet.csv]
	@$(COLBURN) new $(if $(filter command line,$(origin NAME)),"$(NAME)") $(if $(METHOD),--method "$(METHOD)") $(if $(SHAPE),--shape "$(SHAPE)") $(if $(FROM),--from "$(FROM)")

clean: $(SETUP) ## remove the outputs that Colburn wrote, and nothing else
	@$(COLBURN) clean --out $(OUT)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.* ## \(.*\)/make \1|\2/p' $(MAKEFILE_LIST) | awk -F'|' '{ printf "%-16s %s\n", $$1, $$2 }'
