#include "ejecta/configuration.hpp"

#include "config/document.hpp"
#include "config/parse.hpp"
#include "io/text.hpp"
#include "modelling/schedule.hpp"
#include "run/registry.hpp"

namespace ejecta {

Configuration::Configuration(std::string json, std::string source)
    : json_(std::move(json)), source_(std::move(source)) {}

Configuration Configuration::from_file(const std::filesystem::path& path) {
    return from_text(io::read_text(path, config::kMostBytes), path.string());
}

Configuration Configuration::from_text(std::string_view text, std::string source) {
    std::string json = config::Document(text, source).text();
    return {std::move(json), std::move(source)};
}

Configuration& Configuration::set(std::string_view key_path, std::string_view value) {
    config::Document document(json_, source_);
    document.set(key_path, value);
    json_ = document.text();
    return *this;
}

Configuration Configuration::resolved() const {
    const config::Document document(json_, source_);
    static_cast<void>(read_model(document.root()));
    static_cast<void>(read_schedule(document.root()));
    return {document.text(), source_};
}

}  // namespace ejecta
