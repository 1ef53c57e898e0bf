#include "modelling/counters.hpp"

#include <map>

namespace ejecta {

std::string_view meaning_of_counter(std::string_view name) {
    static const std::map<std::string_view, std::string_view> meanings{
        {"particles_removed", "left through a side"},
        {"particles_added", "came in through a side, or with a larger grid"},
        {"splits", "stretched particles cut in two"},
        {"splits_put_off", "splits refused at particles.max_growth, in each step"},
        {"merges", "crowded particles joined"},
        {"grid_changes", "doublings of the grid"},
        {"volume_floors", "compressions limited within a step; no mass or energy moves"},
        {"volume_caps", "sparse particles held to their room; no mass or energy moves"},
        {"off_table", "particles beyond the edge of their table, in each step; it is extrapolated"},
        {"gap_swellings", "particles swollen into a gap; no mass or energy moves"},
        {"heat_sharings", "overheated specks that gave heat to their cell"},
        {"wall_reflections", "particles put back inside a wall"},
        {"negative_energies", "cold particles or cells overdrawn, in each step; the total is kept"},
        {"speck_limits", "specks of vapour too fast for the step, in each step"},
        {"particle_steps_asleep", "particle-steps spared, since the matter was at rest"},
        {"energy_pressure_caps", "pressures cut to what their cells' energy can pay for"},
        {"sparse_pressure_caps", "pressures cut to what a nearly empty cell can bear"},
        {"collisions", "between rods, or with an end"},
        {"samples", "states in the averages"},
        {"stopped_at_wire", "lines that ran into a wire"},
        {"stopped_at_null", "lines that reached a null of the field"},
        {"escaped", "lines that went too far away"},
        {"section_points_not_kept", "past section.most"},
        {"path_points_not_kept", "past path.most"},
        {"crossing_step", "the step at which the front first crossed itself"}};
    const auto found = meanings.find(name);
    return found != meanings.end() ? found->second : "";
}

}  // namespace ejecta
