// treegate.hpp, built without exceptions.

#include <treegate.hpp>
#include <type_traits>

#include "support/check.h"
#include "items.h"
#include "kinds.h"
#include "list.h"
#include "menu.h"
#include "names.h"
#include "pump.h"
#include "typed.h"

using Menu = treegate::Validator<MENU_MEMORY(4)>;
static_assert(!std::is_move_constructible_v<Menu> && std::is_trivially_destructible_v<Menu>);

int main() {
    char buffer[200];
    Menu bytes(menu_image);
    int titles = 0;
    tg_callbacks callbacks{};
    callbacks.start = [](void *count, const tg_name *name) {
        *static_cast<int *>(count) += treegate::view(name->local) == "title";
    };
    CHECK(bytes.set_callbacks(&callbacks, &titles) == TG_OK);
    CHECK(bytes.validate("<menu><title/><item action='a'/></menu>") == TG_OK && titles == 1);
    CHECK(!bytes.report() && bytes.describe(buffer).empty());
    CHECK(bytes.validate("<menu><title/></menu>") == TG_INVALID);
    CHECK(bytes.report()->reason == TG_INVALID_INCOMPLETE);
    CHECK(bytes.describe(buffer).find("`item`") != std::string_view::npos);

    treegate::Validator<MENU_EVENT_MEMORY(2)> events(menu_image, TG_FORMAT_EVENTS);
    CHECK(events.bind_prefix("p", "urn:p") == TG_OK && events.start({}, "menu") == TG_OK);
    CHECK(events.start({}, "title") == TG_OK && events.text("T") == TG_OK && events.end() == TG_OK);
    CHECK(events.start({}, "item") == TG_OK && events.attribute({}, "ask", "eh") == TG_INVALID);

    treegate::Validator<LIST_EVENT_MEMORY(2)> symbols(list_image, TG_FORMAT_EVENTS);
    CHECK(symbols.symbol("nil") == TG_OK && symbols.finish() == TG_OK);

    treegate::Validator<PUMP_EVENT_MEMORY(3)> pump(pump_image, TG_FORMAT_EVENTS);
    CHECK(pump.item(TG_ITEM_MAP) == TG_OK && pump.item(TG_ITEM_TEXT, "mode") == TG_OK);
    CHECK(pump.item(TG_ITEM_TEXT, "off") == TG_INVALID);

    treegate::Validator<PUMP_MEMORY(3)> json(pump_image, TG_FORMAT_JSON);
    CHECK(json.validate(R"({"name":"","schedule":[]})") == TG_OK);

    static kinds target;
    treegate::Validator<KINDS_MEMORY(3)> reader(kinds_image);
    CHECK(reader.set_target(kinds_layout, target) == TG_OK);
    CHECK(reader.validate("<kinds><label/><port>80</port></kinds>") == TG_OK && target.port == 80);

    static typed work;
    int64_t port = 0;
    tg_callbacks values{};
    values.value = [](void *port, const tg_value *value) {
        if (value->name == TYPED_NAME_PORT) *static_cast<int64_t *>(port) = value->integer;
    };
    CHECK(reader.set_typed(typed_layout, work) == TG_OK && reader.set_callbacks(&values, &port) == TG_OK);
    CHECK(reader.validate("<kinds><label/><port/></kinds>") == TG_OK && port == 1883);

    treegate::Validator<16> cramped(menu_image);
    CHECK(cramped.setup() == TG_SHORT && cramped.validate("<menu/>") == TG_SHORT);
    CHECK(!cramped.handle() && cramped.describe(buffer) == "memory too short");
}
