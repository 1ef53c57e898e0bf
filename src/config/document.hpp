// A configuration as JSON text: reading it, changing one key, and writing it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "config/node.hpp"

namespace ejecta::config {

class Document {
public:
    /// Throws InputError, with the line and column, unless the text is a JSON object.
    Document(std::string_view text, std::string source);
    Document(const Document&) = delete;
    Document& operator=(const Document&) = delete;
    ~Document();

    void set(std::string_view key_path, std::string_view value);

    [[nodiscard]] Node root() const { return {*json_, source_}; }
    [[nodiscard]] std::string text() const;
    /// The path of a key whose value differs in the other, or nothing if none does.
    [[nodiscard]] std::string first_difference(const Document& other) const;

private:
    std::unique_ptr<Json> json_;
    std::string source_;
};

}  // namespace ejecta::config
