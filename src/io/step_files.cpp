#include "io/step_files.hpp"

#include <fmt/core.h>

#include <charconv>

#include "io/files.hpp"

namespace ejecta::io {

namespace fs = std::filesystem;

std::string StepFiles::name(std::int64_t step) const {
    return fmt::format("{}{:012}{}", prefix, step, suffix);
}

std::optional<std::int64_t> StepFiles::step_of(const std::string& name) const {
    if (!name.starts_with(prefix)) return std::nullopt;
    std::int64_t step = 0;
    const auto [stop, error] =
        std::from_chars(name.data() + prefix.size(), name.data() + name.size(), step);
    return error == std::errc{} && step >= 0 && stop == suffix ? std::optional(step) : std::nullopt;
}

std::map<std::int64_t, fs::path> StepFiles::list(const fs::path& folder) const {
    std::map<std::int64_t, fs::path> files;
    std::error_code absent;
    for (const fs::directory_entry& file : fs::directory_iterator(folder, absent)) {
        if (const auto step = step_of(file.path().filename())) files[*step] = file;
    }
    return files;
}

void StepFiles::remove_temporaries(const fs::path& folder) const {
    const std::string longer = std::string(suffix) + kTemporarySuffix;
    for (const auto& [step, file] : StepFiles{prefix, longer}.list(folder)) fs::remove(file);
}

}  // namespace ejecta::io
