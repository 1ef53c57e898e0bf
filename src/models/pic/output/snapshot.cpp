#include "models/pic/output/snapshot.hpp"

#include <map>

#include "materials/eos_table.hpp"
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

    /// Calls `use(field, component, its name)` for each that snapshots show, and that is chosen.
    template <class Use>
    void each(const Chooses& chooses, Use use) const {
        for (const ParticleField& field : particle_fields()) {
            if (!field.is_shown(problem_, material_)) continue;
            const std::vector<std::string> names = field.components(problem_);
            for (int n = 0; n < std::ssize(names); ++n) {
                if (chooses(array_name(field.name, names[n]))) use(field, n, names[n]);
            }
        }
    }

    [[nodiscard]] Species read(const Chooses& chooses) const {
        Species species;
        if (chooses("id")) species.ids = readout_.ids(group_);
        each(chooses, [&](const ParticleField& field, int component, const std::string& name) {
            if (species.records.empty() || species.records.back().name != field.name)
                species.records.push_back({field.name, {field.unit_in(problem_), {}}});
            species.records.back().value.components.push_back({name, values(field, component)});
        });
        return species;
    }

    /// Null if the host works it out.
    [[nodiscard]] const double* on_device(const ParticleField& field, int component) const {
        if (std::holds_alternative<ParticleField::Derived>(field.shown)) return nullptr;
        const double scale = field.scale_in(problem_);
        const auto* quantity = std::get_if<Quantity>(&field.shown);
        return quantity != nullptr ? readout_.export_values(group_, *quantity, component, scale)
                                   : readout_.export_stored(group_, field.name, component, scale);
    }

private:
    [[nodiscard]] std::vector<double> values(const ParticleField& field, int component = 0) const {
        if (const auto* derived = std::get_if<ParticleField::Derived>(&field.shown)) {
            switch (*derived) {
                case ParticleField::Derived::kStress: return stress(component);
                case ParticleField::Derived::kDamage: return damage();
                case ParticleField::Derived::kTemperature: return temperature();
                case ParticleField::Derived::kDistension: return distension();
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
        const std::vector<double> crush = is_porous(material_) ? values(particle_field("crush"))
                                                               : std::vector<double>(result.size());
        for (std::size_t n = 0; n < result.size(); ++n) {
            const double volume = (1 + crush[n]) / density[n];
            result[n] = material_.thermal.has_temperature()
                            ? material_.temperature(volume, result[n])
                            : temperature_in_table(material_, volume, result[n]);
        }
        return result;
    }

    [[nodiscard]] std::vector<double> distension() const {
        std::vector<double> result = values(particle_field("crush"));
        for (double& value : result) value = max(material_.porosity.distension / (1 + value), 1.0);
        return result;
    }

    Readout& readout_;
    Group group_;
    const Problem& problem_;
    const NamedMaterial& material_;
};

}  // namespace

Mesh empty_mesh(const Problem& problem) {
    Mesh mesh{problem.is_axisymmetric(), {}, {}};
    for (const GridAxis& axis : problem.axes) {
        mesh.axes.push_back(axis.is_graded()
                                ? Axis::graded(axis.name, *axis.edges)
                                : Axis{axis.name, axis.cells, axis.lower, axis.side(1)});
    }
    return mesh;
}

Mesh read_mesh(Readout& readout, const Problem& problem, const Slabs& slabs,
               const Chooses& chooses) {
    const eos::Units& units = problem.units;
    const auto sums = [&](Quantity quantity, int axis = 0) {
        return readout.centre_sums(quantity, axis);
    };
    std::map<Quantity, std::vector<double>> shared;
    const auto once = [&](Quantity quantity) -> const std::vector<double>& {
        if (!shared.contains(quantity)) shared[quantity] = sums(quantity);
        return shared[quantity];
    };
    const auto bulk_density = [&] {
        return ratio(once(Quantity::kMass), centre_volumes(problem, slabs), units.density);
    };

    Mesh mesh = empty_mesh(problem);
    const auto add = [&](const char* name, Dimension dimension, const auto& values) {
        if (chooses(name)) mesh.records.push_back({name, scalar(dimension, values())});
    };
    add("density", kDensity, [&] {  // only the affine scheme's particles know their own volume
        return problem.scheme == Scheme::kApic
                   ? ratio(once(Quantity::kMass), once(Quantity::kVolume), units.density)
                   : bulk_density();
    });
    add("bulk_density", kDensity, bulk_density);
    add("pressure", kPressure, [&] {
        return ratio(sums(Quantity::kPressureVolume), once(Quantity::kVolume), units.pressure());
    });
    add("specific_internal_energy", kSpecificEnergy, [&] {
        return ratio(sums(Quantity::kInternalEnergy), once(Quantity::kMass), units.energy());
    });
    Record velocity{kVelocity, {}};
    for (int a = 0; a < problem.dimension(); ++a) {
        const std::string& axis = problem.axes[a].name;
        if (!chooses(array_name("velocity", axis))) continue;
        velocity.components.push_back(
            {axis, ratio(sums(Quantity::kMomentum, a), once(Quantity::kMass), units.velocity)});
    }
    if (!velocity.components.empty()) mesh.records.push_back({"velocity", std::move(velocity)});
    return mesh;
}

NamedValues<Species> read_species(Readout& readout, const Problem& problem, std::uint64_t stride) {
    const std::vector<Group> groups = readout.group_by_material(problem.materials.size(), stride);
    NamedValues<Species> species;
    for (std::size_t m = 0; m < groups.size(); ++m) {
        const NamedMaterial& material = problem.materials[m];
        species.push_back({material.name,
                           SpeciesReader(readout, groups[m], problem, material).read(every_array)});
    }
    return species;
}

Species read_columns(Readout& readout, const Problem& problem, std::size_t material,
                     const Chooses& chooses) {
    const Group group = readout.group_by_material(problem.materials.size(), 1)[material];
    return SpeciesReader(readout, group, problem, problem.materials[material]).read(chooses);
}

void export_column(Readout& readout, const Problem& problem, std::size_t material,
                   const std::string& column, const Model::TakeArray& take) {
    const Group group = readout.group_by_material(problem.materials.size(), 1)[material];
    if (column == "id") take(readout.export_ids(group), group.count);
    const SpeciesReader reader(readout, group, problem, problem.materials[material]);
    reader.each([&](const std::string& name) { return name == column; },
                [&](const ParticleField& field, int component, const std::string& /*name*/) {
                    if (const double* values = reader.on_device(field, component))
                        take(values, group.count);
                });
}

}  // namespace ejecta::pic
