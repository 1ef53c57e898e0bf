#include "config/node.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "ejecta/error.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

void check_as_name(const Node& node, const std::string& name) {
    const auto allowed = [](unsigned char c) {
        return c < 128 && (std::isalnum(c) != 0 || c == '_');
    };
    if (name.empty() || !std::all_of(name.begin(), name.end(), allowed))
        node.fail("a name may hold only letters, digits and underscores; rename it");
}

}  // namespace

Node Node::operator[](std::string_view key) const {
    Node child(*root_, source_);
    child.steps_.reserve(steps_.size() + 1);
    child.steps_ = steps_;
    child.steps_.emplace_back(key);
    return child;
}

Node Node::operator[](std::size_t index) const { return (*this)[std::to_string(index)]; }

Node Node::parent() const {
    Node above = *this;
    above.steps_.pop_back();
    return above;
}

Json* Node::find(std::size_t depth) const {
    Json* value = root_;
    for (std::size_t n = 0; n < depth; ++n) {
        if (value->is_array()) {
            const std::size_t index = std::stoul(steps_[n]);
            if (index >= value->size()) return nullptr;
            value = &(*value)[index];
        } else if (const auto member = value->find(steps_[n]); member != value->end()) {
            value = &*member;
        } else {
            return nullptr;
        }
    }
    return value;
}

bool Node::exists() const { return find(steps_.size()) != nullptr; }

Json& Node::json() const {
    Json* value = find(steps_.size());
    if (value == nullptr) fail("is missing; add it");
    return *value;
}

bool Node::is_text() const { return json().is_string(); }
bool Node::is_list() const { return json().is_array(); }
bool Node::is_object() const { return json().is_object(); }
double Node::number() const { return json().get<double>(); }
std::int64_t Node::integer() const { return json().get<std::int64_t>(); }
bool Node::boolean() const { return json().get<bool>(); }
std::string Node::text() const { return json().get<std::string>(); }

std::filesystem::path Node::file() const {
    namespace fs = std::filesystem;
    std::error_code ignored;
    fs::path found = fs::absolute(fs::path(source_).parent_path() / text(), ignored);
    if (!fs::is_regular_file(found, ignored)) {
        fail(fmt::format("there is no file {}; give its path from the configuration's folder",
                         found.string()));
    }
    const Json absolute = fs::canonical(found).string();
    if (Json::parse(absolute.dump(-1, ' ', false, Json::error_handler_t::replace)) != absolute) {
        fail("the file's full path is not UTF-8, and so cannot be recorded; rename its folder");
    }
    json() = absolute;
    return found;
}

void Node::remove() const { find(steps_.size() - 1)->erase(name()); }

void Node::check_name() const { check_as_name(*this, name()); }
void Node::check_text_as_name() const { check_as_name(*this, text()); }

std::vector<Node> Node::children() const {
    std::vector<Node> nodes;
    for (const auto& item : json().items()) nodes.push_back((*this)[item.key()]);
    return nodes;
}

std::string Node::path() const { return fmt::format("{}", fmt::join(steps_, ".")); }

const Node& Node::defaults_to(std::string_view json) const {
    if (!exists()) (*find(steps_.size() - 1))[name()] = Json::parse(json);
    return *this;
}

const Node& Node::defaults_to(double number) const {
    return defaults_to(fmt::format("{}", number));
}

std::string Node::quoted() const {
    return io::shortened(json().dump(-1, ' ', true, Json::error_handler_t::replace));
}

std::string Node::where() const {
    std::string shown;
    for (const std::string& step : steps_)
        shown += (shown.empty() ? "" : ".") + io::shortened(step);
    return steps_.empty() ? source_ + ": " : fmt::format("{}: {}: ", source_, shown);
}

void Node::fail(std::string_view complaint) const {
    throw InputError(where() + std::string(complaint));
}

std::optional<Node> at_most_one(const Node& parent, const std::vector<std::string>& keys) {
    std::optional<Node> found;
    for (const std::string& key : keys) {
        if (!parent[key].exists()) continue;
        if (found) {
            parent[key].fail(fmt::format("contradicts {}; keep only one of {}", found->path(),
                                         fmt::join(keys, ", ")));
        }
        found = parent[key];
    }
    return found;
}

}  // namespace ejecta::config
