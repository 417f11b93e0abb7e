# The rules of a lab. Each lab's Makefile includes this file from the installed Colburn, so it is never a copy.
# Colburn finds the out-of-date campaigns from the contents of their files, and runs them on all cores.
# So make never has to handle the names of data files, which may contain characters that it cannot accept.
COLBURN := $(COLBURN_PYTHON) -m colburn
OUT := data/processed
OWN_TARGETS += all check clean help new
JOB_FILES := $(wildcard configs/*.toml configs/*.compare)

FLAGS := $(filter-out --%,$(firstword -$(MAKEFLAGS)))
MAKEFLAGS += --keep-going --no-builtin-rules --no-print-directory
.PRECIOUS: $(OUT)/% .job/%/update
.DEFAULT_GOAL := all
.PHONY: .FORCE $(OWN_TARGETS)

flag = $(findstring $(1),$(FLAGS))
quote = '$(subst ','\'',$(1))'
# $(filter) would split a name at its spaces, and take a % in it as a pattern.
is_in = $(findstring $() $(1) , $(2) )
is_job = $(call is_in,configs/$(1).toml,$(JOB_FILES))$(call is_in,configs/$(1).compare,$(JOB_FILES))
is_file = $(and $(filter 1,$(words $(1))),$(realpath $(1)))
is_makefile = $(call is_in,$(1),$(MAKEFILE_LIST))
is_goal = $(call is_in,$(1),$(value MAKECMDGOALS))
# make takes rod(2) for the member 2 of the archive rod.
target = $@$(if $%,($%))

run = $(COLBURN) run --out $(OUT) $(if $(1),--only=$(call quote,$(1))) $(if $(call flag,B),--force)
# `make -q` only asks whether there is a command to run. So under -q there is one only if a campaign is out of date.
update = $(if $(call flag,q),$(if $(shell $(call run,$(1)) --dry-run || echo failed),@:),@$(call run,$(1)))

$(foreach goal,$(filter $(OWN_TARGETS),$(value MAKECMDGOALS)),$(if $(call is_job,$(goal)),$(info \
    `make $(goal)` is a command of its own. To update only the campaign called $(goal), run  colburn run --only $(goal))))

all: $(SETUP) ## bring every campaign up to date; `make NAME` updates one campaign
	$(call update,)

check: $(SETUP) ## validate every campaign, and write nothing
	@$(COLBURN) check

# The user's text reaches the command through the environment, so that neither make nor the shell reads it.
# NAME counts only on the command line, because some systems set it to the name of the computer.
unexport NAME METHOD SHAPE FROM
new: export COLBURN_NAME := $(if $(filter command line,$(origin NAME)),$(value NAME))
new: export COLBURN_METHOD := $(value METHOD)
new: export COLBURN_SHAPE := $(value SHAPE)
new: export COLBURN_FROM := $(value FROM)
new: $(SETUP) ## start a campaign: make new NAME=my-rig METHOD=name [SHAPE=plate] [FROM=sheet.csv]
	@$(COLBURN) new $${COLBURN_METHOD:+"--method=$$COLBURN_METHOD"} $${COLBURN_SHAPE:+"--shape=$$COLBURN_SHAPE"} \
	    $${COLBURN_FROM:+"--from=$$COLBURN_FROM"} -- $${COLBURN_NAME:+"$$COLBURN_NAME"}

clean: $(SETUP) ## remove the outputs that Colburn wrote, and nothing else
	@$(COLBURN) clean --out $(OUT)

# The path of this file may contain spaces, so it is quoted apart from the other makefiles.
rules_path = $(subst \ , ,$(COLBURN_RULES))
help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.* ## \(.*\)/make \1|\2/p' \
	    $(if $(rules_path),$(call quote,$(rules_path))) $(subst $(rules_path),,$(MAKEFILE_LIST)) \
	    | awk -F'|' '{ printf "%-16s %s\n", $$1, $$2 }'

# All the files in a job's output folder have one prerequisite, .job/NAME/update, so the job is run once, also under -j.
# A prerequisite cannot hold a space or a |, so NAME has <s> and <b> in their place. Other folders are left alone.
.SECONDEXPANSION:
encode = $(subst |,<b>,$(subst $() ,<s>,$(1)))
decode = $(subst <b>,|,$(subst <s>, ,$(1)))
folder = $(firstword $(subst /, ,$(call encode,$*)))
is_result = $(filter %/results.json %/comparison.json,$@)

$(OUT)/%: $$(if $$(is_result)$$(call is_job,$$(call decode,$$(folder))),.job/$$(folder)/update,configs/.not-a-campaign)
	$(if $(call flag,q),,@test -e $(call quote,$@) || { echo $(call quote,Colburn did not write $@.) >&2; exit 2; })

.job/%/update: $(SETUP) .FORCE
	$(call update,$(call decode,$*))

$(OUT)/index.html: all ;

# This rule is for a campaign's name, even where a file or a folder has that name too, as `data` does. For any other
# target it needs a file that cannot exist, so make does not use it. make also asks it for the makefiles themselves.
%: $$(if $$(call is_job,$$(target)),$(SETUP) .FORCE,configs/.not-a-campaign)
	$(if $(call is_makefile,$(target)),$(if $(call is_goal,$@),$(call update,$@)),$(call update,$(target)))

# Colburn says what is wrong with an unknown target. `make -B` also comes here for files that exist, and need nothing.
.DEFAULT:
	$(if $(call is_makefile,$(target))$(call is_file,$(target)),,$(call update,$(target)))
