/* Reads a gateway's settings into a struct while it checks them. `make settings` runs it. */

#include "board.h"
#include "gateway.h" /* From `treegate compile gateway.xsd --root gateway --struct`. */

static uint8_t memory[GATEWAY_MEMORY_MAX];
static gateway settings;

static tg_status receive_settings(void) {
    uint8_t chunk[32];
    tg_validator *validator;
    tg_status status = tg_validator_init(&gateway_image, TG_FORMAT_XML, memory, sizeof memory, &validator);
    if (status == TG_OK) status = tg_set_target(validator, &gateway_layout, &settings, sizeof settings);
    for (size_t len; status == TG_OK && (len = board_receive(chunk, sizeof chunk)) > 0;)
        status = tg_feed(validator, chunk, len);
    return status == TG_OK ? tg_finish(validator) : status;
}

static void print_number(const char *before, unsigned number) {
    char digits[11] = {0}, *first = digits + 10;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    board_print(before);
    board_print(first);
}

static void print_settings(void) {
    board_print(settings.broker.tls ? "mqtts://" : "mqtt://");
    board_print(settings.broker.host);
    print_number(":", settings.broker.port);
    for (size_t i = 0; i < settings.sensor_count; i++) {
        const gateway_sensor *sensor = &settings.sensor[i];
        board_print(sensor->kind == GATEWAY_KIND_FLOW ? ", flow" : ", pressure");
        if (sensor->has_period_ms) print_number(" every ", sensor->period_ms);
    }
}

int main(void) {
    while (board_next_document() != NULL) {
        tg_status status = receive_settings();
        if (status == TG_OK)
            print_settings();
        else
            board_print(tg_status_text(status));
        board_print("\n");
    }
    return 0;
}
