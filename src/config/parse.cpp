#include "config/parse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "config/loose_forms.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

/// The end of the string or comment that begins at `at`, or `at` if none does.
std::size_t skip_string_or_comment(std::string_view text, std::size_t at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("//")) return std::min(text.find('\n', at), text.size());
    if (rest.starts_with("/*")) return std::min(text.find("*/", at + 2), text.size() - 2) + 2;
    if (!rest.starts_with('"')) return at;
    for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    return std::min(at + 1, text.size());
}

/// Turns trailing commas and no-break spaces into blanks, so that nothing changes its place, and a
/// typeset minus into a plain one.
void blank_what_json_lacks(std::string& text) {
    std::size_t comma = std::string::npos;
    bool after_value = false;
    for (std::size_t at = 0; at < text.size();) {
        if (text.compare(at, 2, "\xC2\xA0") == 0) text.replace(at, 2, "  ");
        if (text.compare(at, 3, "−") == 0) text.replace(at, 3, "  -");
        const char c = text[at];
        const std::size_t end = skip_string_or_comment(text, at);
        if (c != ' ' && c != '\t' && c != '\n' && !(c == '/' && end > at)) {
            if ((c == ']' || c == '}') && comma != std::string::npos) text[comma] = ' ';
            comma = c == ',' && after_value ? at : std::string::npos;
            after_value = std::string_view(",:[{").find(c) == std::string_view::npos;
        }
        at = std::max(end, at + 1);
    }
}

/// Lets the builder see how far the parser has read.
struct Cursor {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = const char&;

    const char* at;
    const char** furthest;

    reference operator*() const { return *at; }
    Cursor& operator++() {
        *furthest = ++at;
        return *this;
    }
    bool operator==(const Cursor& other) const { return at == other.at; }
};

/// `near` begins at the fault, and `round` a few characters before it.
std::string remedy_for(std::string_view message, std::string_view near, std::string_view round) {
    const auto has = [](std::string_view text, std::string_view part) {
        return text.find(part) != std::string_view::npos;
    };
    if (has(message, "UTF-8")) return "save the file as UTF-8";
    if (has(message, "overflow")) return "give a smaller number";
    if (has(message, "backslash")) return "write paths with /";
    if (has(message, "unexpected end of input"))
        return "the text stops too soon, so check that its brackets match";
    if (near.starts_with("NaN") || near.starts_with("Inf")) return "give a finite number";
    if (near.starts_with("\xE2\x80") || near.starts_with('\'')) return "use straight double quotes";
    if (near.starts_with('#')) return "begin comments with //";
    if (std::string remedy = remedy_for_number(round); !remedy.empty()) return remedy;
    if (has(message, "invalid literal"))
        return R"(put double quotes round a word, and round a number with a unit, as in "15 km/s")";
    return "check the commas, quotes and brackets there";
}

/// Builds the value, and refuses what plain parsing would let through, such as a repeated key.
class Builder final : public nlohmann::json_sax<Json> {
public:
    Builder(std::string_view text, const std::string& source)
        : text_(text), source_(source), read_(text.data()) {}

    Json build() {
        Json::sax_parse(Cursor{text_.data(), &read_}, Cursor{text_.data() + text_.size(), &read_},
                        this, Json::input_format_t::json, true, true);
        return std::move(whole_);
    }

    bool null() override { return add(nullptr); }
    bool boolean(bool value) override { return add(value); }
    bool number_integer(number_integer_t value) override { return add(value); }
    bool number_unsigned(number_unsigned_t value) override { return add(value); }
    bool number_float(number_float_t value, const string_t& /*text*/) override {
        return add(value);
    }
    bool string(string_t& value) override { return add(std::move(value)); }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
    bool start_array(std::size_t /*size*/) override { return open(Json::array()); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool key(string_t& name) override {
        Open& object = open_.back();
        object.key = name;
        if (!object.keys.insert(name).second) {
            throw InputError(fmt::format("{}: {}: {}: the key \"{}\" is given twice; remove one",
                                         source_, place(), path(), io::shortened(name)));
        }
        if (object.keys.size() > kMostKeys) {
            throw InputError(fmt::format(
                "{}: {}: an object has more than {} keys; check that this is a configuration",
                source_, place(), kMostKeys));
        }
        return true;
    }

    bool parse_error(std::size_t /*position*/, const std::string& token,
                     const Json::exception& error) override {
        std::string_view message = error.what();
        message = message.substr(0, message.find("; last read"));
        const std::size_t dash = message.find(" - ");
        message.remove_prefix(dash != std::string_view::npos ? dash + 3 : message.find("] ") + 2);
        const std::string_view near = text_.substr(offset());
        const std::size_t line_start = text_.substr(0, offset()).rfind('\n') + 1;
        const std::size_t shown = offset() - std::min<std::size_t>(offset() - line_start, 30);
        const std::size_t before = std::min<std::size_t>(offset() - line_start, 5);
        throw SyntaxError(fmt::format(
            "{}: {}: {}, in `{}`; {}", source_, place(),
            message.size() > 200 ? io::shortened(token) : message,
            io::shortened(io::trimmed(text_.substr(shown, text_.find('\n', offset()) - shown))),
            remedy_for(message, near, text_.substr(offset() - before, before + 3))));
    }

private:
    struct Open {
        Json value;
        std::string key;
        std::set<std::string> keys;
    };

    /// Of the last character read.
    [[nodiscard]] std::size_t offset() const {
        return std::max<std::ptrdiff_t>(read_ - text_.data() - 1, 0);
    }

    [[nodiscard]] std::string place() const {
        const std::string_view before = text_.substr(0, offset());
        const std::string_view line = before.substr(before.rfind('\n') + 1);
        const auto begins_a_character = [](unsigned char c) { return (c & 0xC0U) != 0x80U; };
        return fmt::format("line {}, column {}", 1 + std::count(before.begin(), before.end(), '\n'),
                           1 + std::count_if(line.begin(), line.end(), begins_a_character));
    }

    [[nodiscard]] std::string path() const {
        std::vector<std::string> steps;
        steps.reserve(open_.size());
        for (const Open& level : open_)
            steps.push_back(level.value.is_array() ? std::to_string(level.value.size())
                                                   : io::shortened(level.key));
        return fmt::format("{}", fmt::join(steps, "."));
    }

    bool add(Json value) {
        if (open_.empty()) {
            whole_ = std::move(value);
        } else if (Open& parent = open_.back(); parent.value.is_array()) {
            parent.value.push_back(std::move(value));
        } else {
            // The key is known to be new, which spares the search.
            parent.value.get_ref<Json::object_t&>().emplace_back(parent.key, std::move(value));
        }
        return true;
    }

    bool open(Json empty) {
        if (std::ssize(open_) >= kMostNesting) {
            throw InputError(
                fmt::format("{}: {}: brackets nest more than {} deep; check that they match",
                            source_, place(), kMostNesting));
        }
        open_.push_back({std::move(empty), "", {}});
        return true;
    }

    bool close() {
        Json done = std::move(open_.back().value);
        open_.pop_back();
        return add(std::move(done));
    }

    std::string_view text_;
    const std::string& source_;
    const char* read_;
    std::vector<Open> open_;
    Json whole_;
};

}  // namespace

Json parse(std::string text, const std::string& source) {
    text = io::decode(std::move(text), source);
    blank_what_json_lacks(text);
    return Builder(text, source).build();
}

}  // namespace ejecta::config
