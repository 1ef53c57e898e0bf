#include "run/checkpoint_folder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "io/step_files.hpp"

namespace ejecta::run {
namespace {

constexpr io::StepFiles kCheckpointFiles{"step_", ".ckpt"};

}  // namespace

std::vector<std::filesystem::path> CheckpointFolder::files() const {
    std::vector<std::filesystem::path> found;
    for (const auto& [step, file] : kCheckpointFiles.list(path_)) found.insert(found.begin(), file);
    return found;
}

std::optional<Checkpoint> CheckpointFolder::newest_good(std::vector<std::string>& warnings) {
    for (const std::filesystem::path& file : files()) {
        try {
            Checkpoint checkpoint(file);
            last_good_ = file;
            return checkpoint;
        } catch (const DamagedCheckpoint& damage) {
            warnings.push_back(fmt::format("{}; passing over it", damage.what()));
        }
    }
    return std::nullopt;
}

std::filesystem::path CheckpointFolder::add(
    std::int64_t step, const std::function<void(const std::filesystem::path&)>& save) {
    std::filesystem::path added = path_ / kCheckpointFiles.name(step);
    std::filesystem::create_directories(path_);
    kCheckpointFiles.remove_temporaries(path_);
    save(added);
    if (added == last_good_) return added;
    for (const std::filesystem::path& file : files()) {
        if (file != added && file != last_good_) std::filesystem::remove(file);
    }
    last_good_ = added;
    return added;
}

void CheckpointFolder::clear() const {
    kCheckpointFiles.remove_temporaries(path_);
    for (const std::filesystem::path& file : files()) std::filesystem::remove(file);
}

}  // namespace ejecta::run
