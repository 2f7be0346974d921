// A thin C++17 layer over treegate.h, which has the contract of each call. Nothing here throws or
// allocates.
// SPDX-License-Identifier: MIT OR Apache-2.0

#ifndef TREEGATE_HPP
#define TREEGATE_HPP

#include <cstddef>
#include <optional>
#include <string_view>
#include <type_traits>

#include "treegate.h"

namespace treegate {

// The text that a callback was given.
constexpr std::string_view view(tg_string text) noexcept { return {text.data, text.len}; }

// A validator with `Bytes` of memory inside it, such as `Validator<GPX_MEMORY(16)>`. It points
// into itself, so it is neither copied nor moved. If it could not be set up, every call gives the
// status that says why.
template <std::size_t Bytes>
class Validator {
public:
    explicit Validator(const tg_image &image, tg_format format = TG_FORMAT_XML,
                       const tg_options *options = nullptr) noexcept {
        setup_ = tg_validator_init_with(&image, format, options, memory_, Bytes, &handle_);
    }

    Validator(const Validator &) = delete;
    Validator &operator=(const Validator &) = delete;

    // The outcome of the constructor.
    [[nodiscard]] tg_status setup() const noexcept { return setup_; }

    // For the C functions; null unless `setup()` is TG_OK.
    [[nodiscard]] tg_validator *handle() noexcept { return handle_; }

    // Checks one whole document.
    [[nodiscard]] tg_status validate(std::string_view document) noexcept {
        tg_status status = reset();
        if (status == TG_OK) status = feed(document);
        return status == TG_OK ? finish() : status;
    }

    tg_status reset() noexcept { return call(tg_reset); }

    tg_status feed(std::string_view chunk) noexcept { return feed(chunk.data(), chunk.size()); }

    tg_status feed(const void *chunk, std::size_t len) noexcept { return call(tg_feed, chunk, len); }

    [[nodiscard]] tg_status finish() noexcept { return call(tg_finish); }

    tg_status bind_prefix(std::string_view prefix, std::string_view uri) noexcept {
        return call(tg_bind_prefix, prefix.data(), prefix.size(), uri.data(), uri.size());
    }

    tg_status start(std::string_view uri, std::string_view local) noexcept {
        return call(tg_start, uri.data(), uri.size(), local.data(), local.size());
    }

    tg_status attribute(std::string_view uri, std::string_view local,
                        std::string_view value) noexcept {
        return call(tg_attribute, uri.data(), uri.size(), local.data(), local.size(), value.data(),
                    value.size());
    }

    tg_status text(std::string_view text) noexcept {
        return call(tg_text, text.data(), text.size());
    }

    tg_status end() noexcept { return call(tg_end); }

    tg_status item(const tg_item &item) noexcept { return call(tg_pass_item, &item); }

    // For the kinds that need nothing but `content`, if that.
    tg_status item(tg_item_kind kind, std::string_view content = {}) noexcept {
        tg_item event{};
        event.kind = kind;
        event.content = {content.data(), content.size()};
        return item(event);
    }

    tg_status symbol(std::string_view name) noexcept {
        return call(tg_symbol, name.data(), name.size());
    }

    // `*callbacks` is kept, and must last while it is set.
    tg_status set_callbacks(const tg_callbacks *callbacks, void *user) noexcept {
        return call(tg_set_callbacks, callbacks, user);
    }

    // Fills `target`, the struct that `treegate compile --struct` wrote with `layout`.
    // Both are kept, and must last while they are set.
    template <typename Target>
    tg_status set_target(const tg_layout &layout, Target &target) noexcept {
        static_assert(std::is_same_v<decltype(+target.tg_work), uint32_t *>, "not a document's struct");
        return call(tg_set_target, &layout, &target, sizeof target);
    }

    // The same for a layout from `--typed`, whose values go to the callback `value`.
    template <typename Work>
    tg_status set_typed(const tg_layout &layout, Work &work) noexcept {
        static_assert(std::is_same_v<decltype(+work.tg_work), uint32_t *>, "not a document's struct");
        return call(tg_set_typed, &layout, &work, sizeof work);
    }

    // Where and why the document stopped, if it has.
    [[nodiscard]] std::optional<tg_report> report() const noexcept {
        tg_report found;
        if (tg_get_report(handle_, &found) != TG_OK) return std::nullopt;
        return found;
    }

    // As much of the message as fits in `buffer`; empty if the document has not stopped. If the
    // validator could not be set up, it is the text of that status.
    template <std::size_t Capacity>
    std::string_view describe(char (&buffer)[Capacity]) const noexcept {
        if (setup_ != TG_OK) return tg_status_text(setup_);
        tg_describe(handle_, buffer, Capacity);
        return buffer;
    }

private:
    template <typename Function, typename... Arguments>
    tg_status call(Function function, Arguments... arguments) noexcept {
        return setup_ == TG_OK ? function(handle_, arguments...) : setup_;
    }

    tg_validator *handle_ = nullptr;
    tg_status setup_;
    unsigned char memory_[Bytes];
};

}  // namespace treegate

#endif
