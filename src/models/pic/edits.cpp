#include "models/pic/edits.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "config/schema.hpp"
#include "ejecta/arrays.hpp"
#include "exec/compensated.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

constexpr const char* kEnergyColumn = "specific_internal_energy";

/// Any array of the state, as doubles.
class HostCopy {
public:
    HostCopy(exec::Device& device, const binning::Column& column, Index count)
        : device_(device), column_(column) {
        column_.visit([&]<class T>(const T* array) {
            std::vector<T> stored(count);
            if (count > 0) device.download(stored.data(), array, stored.size() * sizeof(T));
            values.assign(stored.begin(), stored.end());
        });
    }

    void write_back() const {
        column_.visit([&]<class T>(T* array) {
            const std::vector<T> stored(values.begin(), values.end());
            if (!stored.empty()) device_.upload(array, stored.data(), stored.size() * sizeof(T));
        });
    }

    std::vector<double> values;

private:
    exec::Device& device_;
    binning::Column column_;
};

HostCopy copy_of(exec::Device& device, const EditableState& state, std::string_view name,
                 int component = 0) {
    for (const binning::NamedColumn& column : state.columns->all()) {
        if (column.name == name && column.component == component)
            return {device, column, state.particles};
    }
    throw_unknown_name(name);
}

std::vector<std::uint64_t> chosen_ids(Solver& solver, const std::string& material,
                                      const GivenColumns& given) {
    const std::vector<std::string> names = solver.problem().material_names();
    const auto found = std::ranges::find(names, material);
    if (found == names.end()) {
        given.refuse(fmt::format("there is no material \"{}\"; {}", material,
                                 config::suggest(material, names)));
    }
    const std::unique_ptr<Readout> readout = solver.readout();
    std::vector<std::uint64_t> all =
        readout->ids(readout->group_by_material(names.size(), 1)[found - names.begin()]);
    given.check_rows(all.size());
    if (!given.ids()) return all;
    std::ranges::sort(all);
    for (const std::uint64_t id : *given.ids()) {
        if (!std::ranges::binary_search(all, id))
            given.refuse(
                fmt::format("{} has no particle of the id {}; read its ids again", material, id));
    }
    return *given.ids();
}

std::vector<Index> slots_of(const std::vector<std::uint64_t>& ids, const HostCopy& stored) {
    std::unordered_map<std::uint64_t, std::size_t> rows;
    for (std::size_t row = 0; row < ids.size(); ++row) rows[ids[row]] = row;
    std::vector<Index> slots(ids.size());
    for (Index slot = 0; slot < std::ssize(stored.values); ++slot) {
        if (const auto row = rows.find(static_cast<std::uint64_t>(stored.values[slot]));
            row != rows.end())
            slots[row->second] = slot;
    }
    return slots;
}

/// One quantity of some particles, in the solver's units.
struct NewValues {
    const std::vector<Index>& slots;
    const std::vector<double>& column;
    double unit;

    [[nodiscard]] double operator[](std::size_t row) const {
        return GivenColumns::value(column, row) / unit;
    }
};

template <class Part>
void set_on_particles(HostCopy copy, const NewValues& values, Part part) {
    for (std::size_t row = 0; row < values.slots.size(); ++row)
        copy.values[values.slots[row]] = part(values[row]);
    copy.write_back();
}

/// A cell takes the mean of its particles, by mass.
void set_on_cells(exec::Device& device, const EditableState& state, double* field,
                  const NewValues& values) {
    const std::vector<double> cells = copy_of(device, state, "cell").values;
    const std::vector<double> masses = copy_of(device, state, "mass").values;
    std::vector<double> cell_masses(state.nodes);
    for (Index slot = 0; slot < state.particles; ++slot)
        cell_masses[static_cast<Index>(cells[slot])] += masses[slot];
    HostCopy copy(device, binning::Column::of(field), state.nodes);
    const std::vector<double> before = copy.values;
    for (std::size_t row = 0; row < values.slots.size(); ++row) {
        const Index slot = values.slots[row];
        const auto cell = static_cast<Index>(cells[slot]);
        copy.values[cell] += (values[row] - before[cell]) * masses[slot] / cell_masses[cell];
    }
    copy.write_back();
}

void check_values(const Problem& problem, const GivenColumns& given) {
    constexpr double kLight = 299'792'458;
    for (const auto& [name, values] : given.columns()) {
        const bool is_energy = name == kEnergyColumn;
        const double least = is_energy ? least_energy(problem.materials) : -kLight;
        const double most = is_energy ? square(kLight) : kLight;
        for (const double value : values) {
            if (value < least || value > most)
                given.refuse(fmt::format("\"{}\" has {:.6g}; give from {:.6g} to {:.6g}", name,
                                         value, least, most));
        }
    }
}

}  // namespace

void set_particles(exec::Device& device, Solver& solver, const std::string& material,
                   const GivenColumns& given) {
    const Problem& problem = solver.problem();
    std::vector<std::string> allowed;
    for (const GridAxis& axis : problem.axes) allowed.push_back(array_name("velocity", axis.name));
    allowed.emplace_back(kEnergyColumn);
    given.check_names(allowed, ", or else start another simulation from the changed particles");
    check_values(problem, given);
    const std::vector<std::uint64_t> ids = chosen_ids(solver, material, given);

    solver.edit([&](const EditableState& state) {
        const std::vector<Index> slots = slots_of(ids, copy_of(device, state, "id"));
        for (const auto& [name, column] : given.columns()) {
            const auto axis = static_cast<int>(std::ranges::find(allowed, name) - allowed.begin());
            const bool is_energy = name == kEnergyColumn;
            const NewValues values{slots, column,
                                   is_energy ? problem.units.energy() : problem.units.velocity};
            if (problem.scheme != Scheme::kApic) {
                set_on_cells(device, state,
                             is_energy ? state.cell_energy : state.cell_velocity[axis], values);
                continue;
            }
            set_on_particles(is_energy ? copy_of(device, state, "energy")
                                       : copy_of(device, state, "velocity", axis),
                             values, std::identity{});
            if (!is_energy || !problem.mixed_precision) continue;
            set_on_particles(copy_of(device, state, "energy_residual"), values, [](double energy) {
                return static_cast<double>(Compensated<float>::from(energy).residual);
            });
        }
    });
}

void reverse_velocities(exec::Device& device, Solver& solver) {
    const auto reverse = [&](const binning::Column& column, Index count) {
        HostCopy copy(device, column, count);
        for (double& value : copy.values) value = -value;
        copy.write_back();
    };
    solver.edit([&](const EditableState& state) {
        for (const binning::NamedColumn& column : state.columns->all()) {
            for (const char* rate : {"velocity", "gradient", "divergence", "stress_rate"}) {
                if (column.name == rate) reverse(column, state.particles);
            }
        }
        for (double* component : state.cell_velocity) {
            if (component != nullptr) reverse(binning::Column::of(component), state.nodes);
        }
    });
}

}  // namespace ejecta::pic
