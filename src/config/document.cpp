#include "config/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>
#include <sstream>

#include "config/loose_forms.hpp"
#include "config/parse.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

Json& step_into(Json& parent, const std::string& step, std::string_view key_path) {
    const auto fail = [&](const std::string& why) {
        return InputError(fmt::format("--set {}: {}", key_path, why));
    };
    if (step.empty()) throw fail("the path has an empty part; write it as KEY.KEY=VALUE");
    if (parent.contains(respelt(step))) return parent[respelt(step)];
    if (parent.is_object() || parent.is_null()) return parent[step];
    if (!parent.is_array()) {
        throw fail(
            fmt::format("\"{}\" cannot be looked up in the value {}; set that value whole", step,
                        io::shortened(parent.dump(-1, ' ', true, Json::error_handler_t::replace))));
    }
    if (step.size() == 1 && step.find_first_of("xyzr") == 0) {
        throw fail(
            fmt::format("a list's items have numbers, and not the names of axes; for \"{}\" write "
                        "its place, from 0 for the first axis to {} for the last",
                        step, std::max<std::size_t>(parent.size(), 1) - 1));
    }
    std::size_t index = 0;
    const auto [stop, error] = std::from_chars(step.data(), step.data() + step.size(), index);
    if (error != std::errc{} || stop != step.data() + step.size() || index > parent.size()) {
        throw fail(
            fmt::format("\"{}\" is not a place in a list of {}; count from 0, or use {} to "
                        "add an item",
                        step, parent.size(), parent.size()));
    }
    return parent[index];
}

/// JSON, or else a string.
Json value_of(std::string_view text, const std::string& source) {
    try {
        return parse(std::string(text), source);
    } catch (const SyntaxError&) {
        const std::string_view inner = io::trimmed(text);
        if (!(inner.starts_with('[') && inner.ends_with(']')) &&
            !(inner.starts_with('{') && inner.ends_with('}')))
            return text;
        // The comma would part such a number in two.
        if (inner.find(",00") != std::string_view::npos) throw;
        return parse(requoted(inner), source);
    }
}

/// Like dump(2), but with a list of plain values on one line.
void write_json(const Json& value, int indent, std::string& out) {
    const auto is_plain = [](const Json& item) { return item.is_primitive(); };
    if (value.is_primitive() || value.empty()) {
        out += value.dump(-1, ' ', false, Json::error_handler_t::replace);
        return;
    }
    const bool one_line = value.is_array() && std::all_of(value.begin(), value.end(), is_plain);
    out += value.is_array() ? "[" : "{";
    bool first = true;
    for (const auto& item : value.items()) {
        if (!std::exchange(first, false)) out += one_line ? ", " : ",";
        if (!one_line) out += "\n" + std::string(indent + 2, ' ');
        if (value.is_object()) {
            write_json(item.key(), 0, out);
            out += ": ";
        }
        write_json(item.value(), indent + 2, out);
    }
    if (!one_line) out += "\n" + std::string(indent, ' ');
    out += value.is_array() ? "]" : "}";
}

}  // namespace

Document::Document(std::string_view text, std::string source)
    : json_(std::make_unique<Json>(parse(std::string(text), source))), source_(std::move(source)) {
    if (!json_->is_object()) root().fail("a configuration is one JSON object; put it inside { }");
}

Document::~Document() = default;

void Document::set(std::string_view key_path, std::string_view value) {
    if (std::count(key_path.begin(), key_path.end(), '.') >= kMostNesting) {
        throw InputError(
            fmt::format("--set: the path has over {} parts; shorten it", kMostNesting));
    }
    Json* place = json_.get();
    std::istringstream steps(std::string(key_path) + '.');
    for (std::string step; std::getline(steps, step, '.');)
        place = &step_into(*place, step, key_path);
    *place = value_of(value, fmt::format("--set {}", key_path));
}

std::string Document::text() const {
    std::string out;
    write_json(*json_, 0, out);
    return out + "\n";
}

std::string Document::first_difference(const Document& other) const {
    const Json changes = Json::diff(*json_, *other.json_);
    if (changes.empty()) return "";
    std::string path = changes[0]["path"].get<std::string>().substr(1);
    std::replace(path.begin(), path.end(), '/', '.');
    return path;
}

}  // namespace ejecta::config
