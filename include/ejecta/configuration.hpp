#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ejecta {

/// The description of a run: JSON, with comments allowed. docs/configuration.md lists the keys.
/// Every member throws InputError for input that it cannot accept.
class Configuration {
public:
    [[nodiscard]] static Configuration from_file(const std::filesystem::path& path);
    /// `source` is what error messages call the text.
    [[nodiscard]] static Configuration from_text(std::string_view text,
                                                 std::string source = "configuration");

    /// Sets one key, as `--set` does. A number in the path indexes a list. The value is JSON, or
    /// else a string; null removes the key.
    Configuration& set(std::string_view key_path, std::string_view value);

    /// Checked, and with every default filled in.
    [[nodiscard]] Configuration resolved() const;

    [[nodiscard]] const std::string& json() const { return json_; }
    [[nodiscard]] const std::string& source() const { return source_; }

private:
    Configuration(std::string json, std::string source);

    std::string json_;
    std::string source_;
};

}  // namespace ejecta
