/* The second file of main.c. */

#include "menu.h"

const uint8_t *bytes_in_other_file(void) { return menu_image.bytes; }
