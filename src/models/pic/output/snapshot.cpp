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

class SpeciesReader {
public:
    SpeciesReader(Readout& readout, Group group, const Problem& problem,
                  const NamedMaterial& material)
        : readout_(readout), group_(group), problem_(problem), material_(material) {}

    [[nodiscard]] Record read(const ParticleField& field) const {
        Record record{field.unit_in(problem_), {}};
        for (const std::string& name : field.components(problem_))
            record.components.push_back(
                {name, values(field, static_cast<int>(record.components.size()))});
        return record;
    }

private:
    [[nodiscard]] std::vector<double> values(const ParticleField& field, int component = 0) const {
        if (const auto* derived = std::get_if<ParticleField::Derived>(&field.shown)) {
            switch (*derived) {
                case ParticleField::Derived::kStress: return stress(component);
                case ParticleField::Derived::kDamage: return damage();
                case ParticleField::Derived::kTemperature: return temperature();
            }
        }
        const double scale = field.scale_in(problem_);
        const auto* quantity = std::get_if<Quantity>(&field.shown);
        return quantity != nullptr ? readout_.values(group_, *quantity, component, scale)
                                   : readout_.stored_values(group_, field.name, component, scale);
    }

    [[nodiscard]] std::vector<double> stress(int component) const {
        const ParticleField& deviator = particle_field("deviatoric_stress");
        if (component > 2) return values(deviator, component - 1);
        std::vector<double> normal = values(particle_field("pressure"));
        for (double& value : normal) value = -value;
        for (int entry = 0; entry < 2; ++entry) {
            if (component != entry && component != 2) continue;
            const std::vector<double> part = values(deviator, entry);
            for (std::size_t n = 0; n < part.size(); ++n)
                normal[n] += component == 2 ? -part[n] : part[n];
        }
        return normal;
    }

    [[nodiscard]] std::vector<double> damage() const {
        const std::vector<double> ductile = values(particle_field("ductile_damage"));
        std::vector<double> worse = values(particle_field("spall_damage"));
        for (std::size_t n = 0; n < worse.size(); ++n) worse[n] = max(ductile[n], worse[n]);
        return worse;
    }

    [[nodiscard]] std::vector<double> temperature() const {
        const std::vector<double> density = values(particle_field("density"));
        std::vector<double> result = values(particle_field("specific_internal_energy"));
        for (std::size_t n = 0; n < result.size(); ++n)
            result[n] = material_.temperature(1 / density[n], result[n]);
        return result;
    }

    Readout& readout_;
    Group group_;
    const Problem& problem_;
    const NamedMaterial& material_;
};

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
        const NamedMaterial& material = problem.materials[m];
        const SpeciesReader reader(readout, groups[m], problem, material);
        species.push_back({material.name, {readout.ids(groups[m]), {}}});
        for (const ParticleField& field : particle_fields()) {
            if (field.is_shown(problem, material))
                species.back().value.records.push_back({field.name, reader.read(field)});
        }
    }
    return species;
}

}  // namespace ejecta::pic
