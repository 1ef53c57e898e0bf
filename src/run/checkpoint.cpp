#include "ejecta/checkpoint.hpp"

#include "run/changes.hpp"
#include "run/file_archive.hpp"

namespace ejecta {

Checkpoint::Checkpoint(const std::filesystem::path& path)
    : file_(std::make_shared<io::RecordReader>(path)) {}

const std::filesystem::path& Checkpoint::path() const { return file_->path(); }

Configuration Checkpoint::configuration() const {
    return run::with_earlier_values(
        Configuration::from_text(file_->text(run::kConfigurationRecord), path().string()));
}

std::string Checkpoint::note(const std::string& name) const {
    return file_->has(run::kNotePrefix + name) ? file_->text(run::kNotePrefix + name) : "";
}

}  // namespace ejecta
