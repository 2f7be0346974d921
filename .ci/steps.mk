# The order of the steps of .ci/run. Of those that are ready, the first in this list starts.
STEPS = tests checked sanitizers lint features package c_library firmware windows cmake_builds \
	configurations peers promises scores

.PHONY: all $(STEPS)
all: $(STEPS)

# These take turns in target/debug. The last two use the command that `package` has built.
sanitizers: tests
lint: sanitizers
features: lint
package: features
c_library: package
cmake_builds: c_library

firmware windows configurations peers promises scores: checked

# These take turns in target/cross, and the kit uses the firmware's libraries.
cmake_builds: firmware

# The steps run make too, and must not inherit this one's flags.
$(STEPS):
	@env -u MAKEFLAGS -u MAKELEVEL -u MFLAGS .ci/run $@
