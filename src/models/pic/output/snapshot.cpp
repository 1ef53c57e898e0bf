#include "models/pic/output/snapshot.hpp"

#include "modelling/support/records.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/setup/geometry.hpp"

namespace ejecta::pic {
namespace {

std::vector<double> ratio(std::vector<double> top, const std::vector<double>& bottom, double unit) {
    for (std::size_t n = 0; n < top.size(); ++n) top[n] = unit * ratio_or_zero(top[n], bottom[n]);
    return top;
}

/// The volume that each centre's weights cover.
std::vector<double> centre_volumes(const Problem& problem, const Slabs& slabs) {
    std::vector<double> volumes{1};
    for (int a = 0; a < problem.dimension(); ++a) {
        const std::vector<double> widths = axis_metric(problem, a).centre_width;
        std::vector<double> wider;
        Span cells(1, problem.axes[a].cells + 1);
        if (a == problem.dimension() - 1) cells = Slabs::overlap(cells, slabs.rows());
        for (Index cell = cells.first; cell < cells.end; ++cell) {
            for (const double volume : volumes) wider.push_back(volume * widths[cell]);
        }
        volumes = std::move(wider);
    }
    return volumes;
}

Record read_field(Readout& readout, Group group, const ParticleField& field,
                  const Problem& problem) {
    const auto* quantity = std::get_if<Quantity>(&field.shown);
    const double scale = field.scale_in(problem);
    Record record{field.unit_in(problem), {}};
    for (const std::string& name : field.components(problem)) {
        const auto n = static_cast<int>(record.components.size());
        record.components.push_back(
            {name, quantity != nullptr ? readout.values(group, *quantity, n, scale)
                                       : readout.stored_values(group, field.name, n, scale)});
    }
    return record;
}

}  // namespace

Mesh read_mesh(Readout& readout, const Problem& problem, const Slabs& slabs) {
    const eos::Units& units = problem.units;
    const auto sums = [&](Quantity quantity, int axis = 0) {
        return readout.centre_sums(quantity, axis);
    };
    const std::vector<double> mass = sums(Quantity::kMass);
    const std::vector<double> volume = sums(Quantity::kVolume);
    const std::vector<double> space = centre_volumes(problem, slabs);

    Mesh mesh{problem.is_axisymmetric(), {}, {}};
    Record velocity{kVelocity, {}};
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        mesh.axes.push_back(axis.is_graded()
                                ? Axis::graded(axis.name, *axis.edges)
                                : Axis{axis.name, axis.cells, axis.lower, axis.side(1)});
        velocity.components.push_back(
            {axis.name, ratio(sums(Quantity::kMomentum, a), mass, units.velocity)});
    }
    const auto add = [&](const char* name, Dimension dimension, std::vector<double> values) {
        mesh.records.push_back({name, scalar(dimension, std::move(values))});
    };
    // Only the affine scheme's particles know their own volume.
    add("density", kDensity,
        ratio(mass, problem.scheme == Scheme::kApic ? volume : space, units.density));
    add("bulk_density", kDensity, ratio(mass, space, units.density));
    add("pressure", kPressure, ratio(sums(Quantity::kPressureVolume), volume, units.pressure()));
    add("specific_internal_energy", kSpecificEnergy,
        ratio(sums(Quantity::kInternalEnergy), mass, units.energy()));
    mesh.records.push_back({"velocity", std::move(velocity)});
    return mesh;
}

NamedValues<Species> read_species(Readout& readout, const Problem& problem, std::uint64_t stride) {
    const std::vector<Group> groups = readout.group_by_material(problem.materials.size(), stride);
    NamedValues<Species> species;
    for (std::size_t m = 0; m < groups.size(); ++m) {
        species.push_back({problem.materials[m].name, {readout.ids(groups[m]), {}}});
    }
    for (const ParticleField& field : particle_fields()) {
        if (!field.is_shown(problem)) continue;
        for (std::size_t m = 0; m < groups.size(); ++m)
            species[m].value.records.push_back(
                {field.name, read_field(readout, groups[m], field, problem)});
    }
    return species;
}

}  // namespace ejecta::pic
