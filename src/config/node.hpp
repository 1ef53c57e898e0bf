#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ejecta::config {

using Json = nlohmann::ordered_json;

/// A place in a configuration that has passed its schema, so that the types can be trusted. It
/// knows its own path, for messages. The place may be empty, and can then be given a default.
class Node {
public:
    Node(Json& root, std::string source) : root_(&root), source_(std::move(source)) {}

    [[nodiscard]] Node operator[](std::string_view key) const;
    [[nodiscard]] Node operator[](std::size_t index) const;

    [[nodiscard]] Node parent() const;

    [[nodiscard]] bool exists() const;
    [[nodiscard]] bool is_text() const;
    [[nodiscard]] bool is_list() const;
    [[nodiscard]] bool is_object() const;
    [[nodiscard]] double number() const;
    [[nodiscard]] std::int64_t integer() const;
    [[nodiscard]] bool boolean() const;
    [[nodiscard]] std::string text() const;
    /// A file's name, taken from the configuration's own folder. The key is rewritten as an
    /// absolute path, so that a copy of the configuration finds the file too.
    [[nodiscard]] std::filesystem::path file() const;
    /// A list's items, or an object's members.
    [[nodiscard]] std::vector<Node> children() const;
    /// The last step of the path.
    [[nodiscard]] const std::string& name() const { return steps_.back(); }
    [[nodiscard]] std::string path() const;
    [[nodiscard]] const std::string& source() const { return source_; }

    /// Fills in a default that depends on other keys, written as JSON.
    const Node& defaults_to(std::string_view json) const;  // NOLINT(modernize-use-nodiscard)
    const Node& defaults_to(double number) const;          // NOLINT(modernize-use-nodiscard)

    /// Takes the key out of its object.
    void remove() const;

    /// For a key that is a user's own name, and will name a group or a column in the output.
    void check_name() const;
    /// The same, where the name is the value.
    void check_text_as_name() const;

    /// The value itself, which must exist.
    [[nodiscard]] Json& json() const;
    /// The value as the user wrote it, shortened if it is long.
    [[nodiscard]] std::string quoted() const;

    /// "source: path: "
    [[nodiscard]] std::string where() const;
    /// Throws an InputError about this key. The complaint should end with the remedy.
    [[noreturn]] void fail(std::string_view complaint) const;

private:
    [[nodiscard]] Json* find(std::size_t depth) const;

    // A path, not a pointer: filling in a default moves its siblings in memory.
    Json* root_;
    std::string source_;
    std::vector<std::string> steps_;
};

/// The one of these keys that is given, if any.
[[nodiscard]] std::optional<Node> at_most_one(const Node& parent,
                                              const std::vector<std::string>& keys);

}  // namespace ejecta::config
