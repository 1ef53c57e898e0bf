// Keys are declared once, as a tree of these. The checks, the defaults, the suggestions for
// misspelt keys, the JSON Schema and the reference page all come from the tree.
#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "config/node.hpp"
#include "config/spelling.hpp"

namespace ejecta::config {

struct Key;

struct Type {
    enum class Kind {
        kNumber,
        kInteger,
        kBoolean,
        kText,
        kFormula,  ///< a number, or an expression as text
        kChoice,
        kList,
        kObject,
        kMap,     ///< an object whose keys are the user's own names
        kTagged,  ///< an object whose key `tag` chooses the other keys
        kEither,  ///< alternatives, told apart by their JSON type
    };

    Kind kind = Kind::kNumber;
    double least = -std::numeric_limits<double>::infinity();  ///< of a value, or a list's length
    double most = std::numeric_limits<double>::infinity();
    bool excludes_least = false;
    std::vector<std::string> choices;
    std::vector<Type> parts;
    std::vector<Key> keys;  ///< when tagged, one for each value of the tag
    std::string tag;
    std::vector<std::pair<std::string, std::string>> aliases;  ///< other spellings of choices
    /// When tagged: the JSON texts that a value may be `like`, and then change.
    std::vector<std::pair<std::string, std::string_view>> originals;
    bool is_file = false;
    bool is_changeable = false;
    bool is_adjustable = false;
    bool is_drive = false;

    [[nodiscard]] Type above(double bound) const;
    [[nodiscard]] Type at_least(double bound) const;
    [[nodiscard]] Type at_most(double bound) const;
    [[nodiscard]] Type alias(std::string spelling, std::string choice) const;
    /// It is no part of the physics, and may differ when a run is resumed.
    [[nodiscard]] Type changeable() const;
    /// It bears on the result, yet may differ when an unfinished run is resumed, with a warning.
    [[nodiscard]] Type adjustable() const;

    /// The choice of `originals`.
    [[nodiscard]] Type original_names() const;

    /// What is allowed, as a noun phrase: "a number above 0".
    [[nodiscard]] std::string describe() const;
};

/// The key that names one of a type's `originals`. Checking puts that one's keys in its place.
inline constexpr const char* kLike = "like";

/// The fallback of a key that must be given.
inline constexpr const char* kRequired = "required";
/// The fallback of a key that may be absent, or whose default depends on other keys.
inline constexpr const char* kOptional = "";

struct Key {
    std::string name;
    Type type;
    std::string fallback;  ///< JSON, kRequired or kOptional
    std::string unit;
    std::string help;
    /// JSON: what runs had before this key came, or before its default changed. They resume with
    /// it. Every new key that changes the physics by its default must give one.
    std::string earlier{};
};

[[nodiscard]] Type number();
[[nodiscard]] Type integer();
[[nodiscard]] Type boolean();
[[nodiscard]] Type text();
[[nodiscard]] Type file();
[[nodiscard]] Type formula();
/// A formula of the time t, by which something outside drives the model.
[[nodiscard]] Type drive();
/// Case does not matter, nor a space or hyphen for an underscore.
[[nodiscard]] Type choice(std::vector<std::string> choices);
[[nodiscard]] Type list(Type item);
[[nodiscard]] Type object(std::vector<Key> keys);
[[nodiscard]] Type map(Type value);
[[nodiscard]] Type tagged(std::string tag, std::vector<Key> cases);
[[nodiscard]] Type either(std::vector<Type> alternatives);

[[nodiscard]] std::vector<std::string> names_of(const std::vector<Key>& keys);

/// Throws InputError at the first fault. Fills in fixed defaults, and drops keys that are null.
/// A quantity with a unit becomes a number in `unit`.
void check(const Node& node, const Type& type, std::string_view unit = "");

/// Calls `use` for a checked value and then for everything in it.
void visit(const Node& node, const Type& type,
           const std::function<void(const Node&, const Type&)>& use);

}  // namespace ejecta::config
