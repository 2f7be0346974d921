/* Hostile names and comments, after the headers whose macros they might meet. */

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>
#ifdef __linux__
#include <sys/sysmacros.h>
#endif

#include "../support/check.h"
#include "each.h"
#include "items.h"
#include "kinds.h"
#include "names.h"
#include "typed.h"

const tg_step *steps_in_other_file(void);

int main(void) {
    static uint8_t memory[NAMES_MEMORY(4)];
    static names it;
    tg_validator *v;
    CHECK(tg_validator_init(&names_image, TG_FORMAT_JSON, memory, sizeof memory, &v) == TG_OK);
    CHECK(tg_set_target(v, &names_layout, &it, sizeof it) == TG_OK);
    CHECK(validate(v, "{\"default\": true, \"errno\": true, \"major\": true, \"tg_work\": true,"
                      "\"x\": true, \"has_x\": false, \"list\": [true], \"signs\": \"+\"}") == TG_OK);
    CHECK(it.has_default && it.default_ && it.errno_ && it.major && it.tg_work_ && !it.has_linux);
    CHECK(it.x && it.x_is_present && !it.has_x && it.has_has_x && it.list_item_count == 1);
    CHECK(it.signs == NAMES_SIGNS_PLUS && strcmp(it.text, "*/ ?\?/ \\") == 0);
    CHECK(!it.has_names_own && it.names_own_ == NAMES_OWN_ONE);
    CHECK(steps_in_other_file() == names_layout.steps);
    return 0;
}
