#include <fmt/core.h>

#include "ejecta/error.hpp"
#include "io/openpmd.hpp"

namespace ejecta::io {
namespace {

std::vector<double> all_of(const Hdf5Object& dataset) { return dataset.read(0, dataset.length()); }

Species stored_species(const Hdf5Object& group) {
    Species species;
    for (const std::string& name : group.members()) {
        if (name == "positionOffset") continue;
        const Hdf5Object object = group.open(name);
        if (name == kIdColumn) {
            for (const double id : all_of(object))
                species.ids.push_back(static_cast<std::uint64_t>(id));
            continue;
        }
        Record record;
        if (!object.is_group()) record.components.push_back({"", all_of(object)});
        for (const std::string& part :
             object.is_group() ? object.members() : std::vector<std::string>())
            record.components.push_back({part, all_of(object.open(part))});
        species.records.push_back({name, std::move(record)});
    }
    return species;
}

}  // namespace

Snapshot read_particles(const std::filesystem::path& path) {
    const Hdf5Object file = Hdf5Object::open_file(path);
    const std::vector<std::string> steps = file.open("data").members();
    if (steps.size() != 1)
        throw InputError(path.string() +
                         " is not one of a run's snapshots; move it out of their folder");
    const Hdf5Object iteration = file.open("data").open(steps[0]);
    Snapshot snapshot{
        {std::strtoll(steps[0].c_str(), nullptr, 10), iteration.numbers("time").at(0)}, {}, {}};
    if (file.has_member("grid")) {
        Mesh& mesh = snapshot.mesh.emplace();
        for (const char* axis : {"x", "y", "z"})
            mesh.axes.push_back(Axis::graded(axis, all_of(file.open("grid").open(axis))));
    }
    if (!iteration.has_member("particles")) return snapshot;
    for (const std::string& name : iteration.open("particles").members()) {
        const Hdf5Object group = iteration.open("particles").open(name);
        if (group.has_attribute(kStrideAttribute))
            throw InputError(
                fmt::format("{}: output.particle_stride: it has only a sample of the particles; "
                            "run again with them all, or with the measures",
                            path.string()));
        const Species& species =
            snapshot.species.emplace_back(Named<Species>{name, stored_species(group)}).value;
        for (const auto& [record, values] : species.records) {
            if (std::ranges::any_of(values.components, [&](const auto& part) {
                    return part.value.size() != species.ids.size();
                }))
                throw InputError(
                    fmt::format("{} is damaged: {}/{} is not as long as its ids; remove the file",
                                path.string(), name, record));
        }
    }
    return snapshot;
}

}  // namespace ejecta::io
