# The order of the steps of .ci/run. Make starts them from the left, so the long ones come first.
JOBS = host checked firmware windows configurations peers struct_values promises scores cmake_builds

# These take turns in target/debug. They are one job, or each would wait behind all the other jobs.
# `package` builds the command that `c_library` and `cmake_builds` install.
STEPS.host = tests sanitizers lint features package c_library

.PHONY: all $(JOBS)
all: $(JOBS)

firmware windows configurations peers struct_values promises scores: checked

# It builds in the folders of both, and its kit has the firmware's libraries.
cmake_builds: host firmware

# The steps run make too, and must not inherit this one's flags.
$(JOBS):
	@env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS .ci/run $(or $(STEPS.$@),$@)
