/* The second file of names.c. */

#include "names.h"

const tg_step *steps_in_other_file(void) { return names_layout.steps; }
