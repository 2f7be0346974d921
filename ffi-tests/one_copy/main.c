/* Two files include the same emitted header, and get the same bytes. */

#include "menu.h"

const uint8_t *bytes_in_other_file(void);

int main(void) { return bytes_in_other_file() != menu_image.bytes; }
