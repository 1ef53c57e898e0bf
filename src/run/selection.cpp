#include "run/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "modelling/support/statistics.hpp"

namespace ejecta::run {
namespace {

bool chooses(const std::string& choice, const std::string& name) {
    if (name == choice || name == choice + kStandardError) return true;
    return name.starts_with(choice + "_") &&
           name.find_first_not_of("0123456789", choice.size() + 1) == std::string::npos;
}

void keep_named(NamedValues<Record>& records, const Selection::Names& names) {
    if (!names) return;
    std::erase_if(records, [&](const Named<Record>& record) {
        return record.name != "position" &&
               std::none_of(names->begin(), names->end(), [&](const std::string& choice) {
                   return chooses(choice, record.name);
               });
    });
}

/// By id, so that each snapshot shows the same particles.
void keep_sample(Species& species, std::uint64_t stride) {
    std::vector<std::size_t> places;
    for (std::size_t n = 0; n < species.ids.size(); ++n) {
        if (species.ids[n] % stride == 0) places.push_back(n);
    }
    const auto thin = [&]<class T>(std::vector<T>& values) {
        std::vector<T> sample(places.size());
        for (std::size_t n = 0; n < places.size(); ++n) sample[n] = values[places[n]];
        values = std::move(sample);
    };
    thin(species.ids);
    for (auto& record : species.records) {
        for (auto& component : record.value.components) thin(component.value);
    }
}

}  // namespace

std::vector<std::string> absent_records(const Snapshot& snapshot, const Selection& selection) {
    std::vector<std::string> warnings;
    const auto look_for = [&](const char* key, const Selection::Names& names,
                              const std::vector<std::string>& present) {
        for (const std::string& name : names.value_or(std::vector<std::string>{})) {
            if (std::any_of(present.begin(), present.end(),
                            [&](const std::string& record) { return chooses(name, record); }))
                continue;
            warnings.push_back(fmt::format(
                "output.{}: \"{}\" is not written, since this run has none; remove it, or give the "
                "keys that it needs",
                key, name));
        }
    };
    std::vector<std::string> present;
    if (snapshot.mesh) {
        for (const auto& record : snapshot.mesh->records) present.push_back(record.name);
    }
    look_for("fields", selection.fields, std::exchange(present, {}));
    for (const auto& species : snapshot.species) {
        for (const auto& record : species.value.records) present.push_back(record.name);
    }
    if (!present.empty()) look_for("particle_fields", selection.particle_fields, present);
    return warnings;
}

Snapshot selected(Snapshot snapshot, const Selection& selection) {
    if (snapshot.mesh) keep_named(snapshot.mesh->records, selection.fields);
    if (snapshot.mesh && snapshot.mesh->records.empty()) snapshot.mesh.reset();
    for (auto& [name, species] : snapshot.species) {
        keep_named(species.records, selection.particle_fields);
        if (selection.particle_stride > 1 && !species.is_structure)
            keep_sample(species, selection.particle_stride);
    }
    return snapshot;
}

}  // namespace ejecta::run
