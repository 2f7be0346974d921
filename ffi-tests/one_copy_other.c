/* The second file of one_copy.c. */

#include "menu.h"

const uint8_t *bytes_in_other_file(void) { return menu_image.bytes; }
