#include "sweep/sweep_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "io/text.hpp"
#include "run/changes.hpp"
#include "run/run_folder.hpp"

namespace ejecta::sweep {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr const char* kDefinition = "sweep.json";
constexpr int kFormat = 1;

Json read_definition(const fs::path& folder) {
    constexpr std::size_t kMostBytes = std::size_t{1} << 30;
    Json stored = Json::parse(io::read_text(folder / kDefinition, kMostBytes), nullptr, false);
    if (!stored.is_object() || stored["format"] != kFormat) {
        throw InputError(
            fmt::format("{} is damaged, or of a later format; choose another folder with --out",
                        (folder / kDefinition).string()));
    }
    return stored;
}

/// Whatever was typed, it stays one short and plain name.
std::string plain_name(const std::string& text) {
    constexpr std::size_t kLongest = 100;
    std::string name;
    for (const unsigned char c : text) {
        const bool plain = c < 128 && (std::isalnum(c) != 0 || c == '.' || c == '=' || c == '-');
        if (plain || !name.ends_with('_')) name += plain ? static_cast<char>(c) : '_';
    }
    name.resize(std::min(name.size(), kLongest));
    return name.substr(0, name.find_last_not_of("_.") + 1);
}

}  // namespace

SweepFolder::SweepFolder(fs::path path, Configuration base,
                         const std::vector<config::Variation>& variations, bool replacing)
    : path_(std::move(path)), base_(std::move(base)) {
    for (const config::Variation& variation : variations) keys_.push_back(variation.key);
    for (auto& values : config::combinations(variations))
        points_.push_back({std::move(values), ""});
    std::error_code error;
    if (fs::exists(path_, error) && !is_one(path_)) {
        // Another job of the same array may be making the folder at this moment.
        const auto is_foreign = [](const fs::directory_entry& entry) {
            const std::string name = entry.path().filename();
            return name != io::FolderLock::kFileName && !name.starts_with(kDefinition);
        };
        if (!fs::is_directory(path_) ||
            (std::any_of(fs::directory_iterator(path_), {}, is_foreign) && !is_one(path_))) {
            throw InputError(fmt::format(
                "--out: {} is used, and not by a sweep; choose another folder", path_.string()));
        }
    }
    name_folders(replacing);
}

SweepFolder::SweepFolder(fs::path path)
    : path_(std::move(path)), base_(Configuration::from_text("{}")) {
    const Json stored = read_definition(path_);
    try {
        base_ = Configuration::from_text(stored.at("configuration").dump(), stored.at("source"));
        keys_ = stored.at("keys").get<std::vector<std::string>>();
        for (const Json& point : stored.at("points")) {
            points_.push_back({point.at("values").get<std::vector<std::string>>(),
                               plain_name(point.at("folder"))});
        }
    } catch (const Json::exception& error) {
        throw InputError(
            fmt::format("{} is damaged: {}; start the sweep again from its configuration",
                        (path_ / kDefinition).string(), error.what()));
    }
    for (std::size_t index = 0; index < size() && !started_; ++index) {
        try {
            started_ = run::RunFolder::stored_configuration(folder_of(index));
        } catch (const InputError&) {
            // A damaged point says so itself, when it is checked.
        }
    }
}

bool SweepFolder::is_one(const fs::path& path) {
    std::error_code error;
    return fs::is_regular_file(path / kDefinition, error);
}

void SweepFolder::name_folders(bool replacing) {
    std::map<std::vector<std::string>, std::string> known;
    if (is_one(path_) && !replacing) {
        const SweepFolder earlier(path_);
        if (earlier.keys_ != keys_) {
            throw InputError(
                fmt::format("--out: the sweep in {} varies {}; give the same keys in that order, "
                            "add --overwrite, or choose another folder",
                            path_.string(), fmt::join(earlier.keys_, ", ")));
        }
        started_ = earlier.started_;
        for (const Point& point : earlier.points_) known[point.values] = point.folder;
    }
    std::set<std::string> taken;
    for (const auto& entry : known) taken.insert(entry.second);
    for (std::size_t index = 0; index < size(); ++index) {
        Point& point = points_[index];
        if (known.contains(point.values)) {
            point.folder = known[point.values];
            continue;
        }
        std::string label;
        for (std::size_t k = 0; k < keys_.size(); ++k) {
            label += fmt::format("_{}={}", keys_[k], point.values[k]);
        }
        std::size_t number = index;
        do {
            point.folder = plain_name(fmt::format("{:04}{}", number++, label));
        } while (!taken.insert(point.folder).second);
    }
}

Configuration SweepFolder::configuration_of(std::size_t index) const {
    Configuration configuration = base_;
    for (std::size_t k = 0; k < keys_.size(); ++k)
        configuration.set(keys_[k], points_[index].values.at(k));
    return started_ ? run::continuing(configuration, *started_) : configuration;
}

std::string SweepFolder::name_of(std::size_t index) const {
    std::vector<std::string> settings(keys_.size());
    for (std::size_t k = 0; k < keys_.size(); ++k)
        settings[k] = keys_[k] + "=" + points_[index].values.at(k);
    return fmt::format("point {} ({})", index, fmt::join(settings, ", "));
}

run::Summary SweepFolder::summary_of(std::size_t index) const {
    return run::Summary::read(folder_of(index) / run::RunFolder::kSummary);
}

void SweepFolder::write_definition() const {
    std::error_code error;
    fs::create_directories(path_, error);
    if (error)
        throw InputError(fmt::format("--out: cannot use {}: {}; choose another folder",
                                     path_.string(), error.message()));
    Json points = Json::array();
    for (const Point& point : points_)
        points.push_back({{"values", point.values}, {"folder", point.folder}});
    const Json whole{{"format", kFormat},
                     {"source", fs::absolute(base_.source()).string()},
                     {"configuration", Json::parse(base_.json())},
                     {"keys", keys_},
                     {"points", points}};
    const io::FolderLock lock(path_, io::FolderLock::Wait::kYes);
    io::write_text(path_ / kDefinition,
                   whole.dump(1, ' ', false, Json::error_handler_t::replace) + "\n");
}

void SweepFolder::record_failure(std::size_t index, const std::string& message) const {
    fs::create_directories(folder_of(index));
    const io::FolderLock lock(folder_of(index), io::FolderLock::Wait::kNo);
    run::Summary summary = summary_of(index);
    if (!lock.held() || summary.status == run::Summary::kDone || summary.error == message) return;
    summary.status = run::Summary::kFailed;
    summary.error = message;
    io::write_text(folder_of(index) / run::RunFolder::kSummary, summary.json());
}

}  // namespace ejecta::sweep
