// The cavity is the empty space under the first surface that opens nearest to its point. Whatever
// floats in it, or hangs into it from above, is part of it.
#pragma once

#include <limits>

#include "pic/measure/fill.hpp"

namespace ejecta::pic::measure {

struct Ground {
    AnyGrid grid;
    Surface surface;
    FillField field;
    Index* labels;

    /// Of a cell's centre, in cells.
    [[nodiscard]] EJECTA_HD double level(const Cell& at) const {
        return surface.height(grid.centre(at)) / grid.thickness(at, surface.normal);
    }
    /// With the layer above, which interpolation at the surface needs.
    [[nodiscard]] EJECTA_HD static bool is_under(double level) { return level < 0.999; }
    [[nodiscard]] EJECTA_HD static bool is_at_surface(double level) {
        return magnitude(level) < 0.501;
    }
};

/// Bounds that threads widen.
struct Bounds {
    Cell beyond_first{};  ///< from the grid's far end, so that zeros are no bounds at all
    Cell end{};

    EJECTA_HD void take_in(const Cell& at, const Cell& cells) {
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            exec::raise_atomically(&beyond_first[a], cells[a] - at[a]);
            exec::raise_atomically(&end[a], at[a] + 1);
        }
    }
    [[nodiscard]] CellBox box(const Cell& cells) const {
        return {
            {cells[0] - beyond_first[0], cells[1] - beyond_first[1], cells[2] - beyond_first[2]},
            end};
    }
};

struct CavitySearch {
    RankedCell nearest;
    Bounds cavity;
    Bounds mouth;
};

struct MarkEmpty {
    static constexpr const char* kName = "mark_empty";
    Ground ground;
    CavitySearch* search;

    EJECTA_HD void operator()(Index n) const {
        ground.labels[n] = kNoLabel;
        if (ground.field.is_solid(n)) return;
        const Cell at = ground.field.box.cell(n);
        const double level = ground.level(at);
        if (ground.is_under(level)) ground.labels[n] = n;
        if (!ground.is_at_surface(level)) return;
        const Point away = ground.surface.sideways(ground.grid.centre(at));
        search->nearest.offer(1 / (1 + dot(away, away)), n);
    }
};

struct BoundCavity {
    static constexpr const char* kName = "bound_cavity";
    Ground ground;
    const RankedCell* nearest;
    Bounds* cavity;
    Bounds* mouth;

    EJECTA_HD void operator()(Index n) const {
        if (nearest->number() < 0 || ground.labels[n] != ground.labels[nearest->number()]) return;
        const Cell at = ground.field.box.cell(n);
        cavity->take_in(at, ground.grid.cells);
        if (ground.is_at_surface(ground.level(at))) mouth->take_in(at, ground.grid.cells);
    }
};

/// Starts the labels again, for all that is not the cavity.
struct MarkRest {
    static constexpr const char* kName = "mark_rest";
    Ground ground;
    Index cavity;

    EJECTA_HD void operator()(Index n) const {
        const bool is_rest =
            ground.labels[n] != cavity && ground.is_under(ground.level(ground.field.box.cell(n)));
        ground.labels[n] = is_rest ? n : kNoLabel;
    }
};

/// The fill with nothing in the cavity, and no pores round it.
struct BareCrater {
    Ground ground;
    Index in_target;        ///< any such cell
    Vec<Index, 3> mirrors;  ///< on each axis, the end that is a plane of symmetry, or -1

    [[nodiscard]] EJECTA_HD double at_cell(Index n) const {
        const bool is_target = ground.labels[n] == ground.labels[in_target];
        return is_target == ground.field.is_solid(n) ? ground.field[n] : is_target ? 1 : 0;
    }

    [[nodiscard]] EJECTA_HD double at(Point x) const {
        const AnyGrid& grid = ground.grid;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            if (mirrors[a] < 0) continue;
            const double wall = grid.rulers[a].position(1, mirrors[a] * grid.cells[a]);
            x[a] = wall + (1 - 2 * mirrors[a]) * magnitude(x[a] - wall);
        }
        double fill = 0;
        grid.for_centres_round(grid.place_of(x), [&](const Cell& cell, double weight) {
            const CellBox& box = ground.field.box;
            fill += weight * (box.holds(cell) ? at_cell(box.number(cell)) : 1);
        });
        return fill;
    }

    /// How far along a ray the cavity last ends, within so many steps. Zero if the ray misses it.
    [[nodiscard]] EJECTA_HD double far_wall(const Point& from, const Point& direction, double step,
                                            Index steps) const {
        double beyond = 1;
        for (Index n = steps; n >= 0; --n) {
            const double fill = at(moved(from, direction, n * step));
            if (fill < 0.5) return step * (n + (0.5 - fill) / (beyond - fill));
            beyond = fill;
        }
        return 0;
    }
};

struct SumCavity {
    static constexpr const char* kName = "sum_cavity";
    BareCrater crater;

    EJECTA_HD Vec<double, 1> operator()(Index n) const {
        // Steeper than the fill, so that neither thin spray nor a swollen wall has a part in it.
        const double empty = clamp(1.5 - 2 * crater.at_cell(n), 0.0, 1.0);
        if (empty == 0) return {};
        const Cell at = crater.ground.field.box.cell(n);
        return {empty * clamp(0.5 - crater.ground.level(at), 0.0, 1.0) *
                crater.ground.grid.volume(at)};
    }
};

/// Along each spoke from the centre: the rim's distance, and then the depth at each step.
struct SoundCrater {
    static constexpr const char* kName = "sound_crater";
    BareCrater crater;
    Point centre;
    const Point* spokes;
    double layer;  ///< the depth of a cell at the surface
    double step;
    Index steps_out;
    Index steps_down;
    double* soundings;

    EJECTA_HD void operator()(Index n) const {
        const Point& spoke = spokes[n / (steps_out + 1)];
        const Index out = n % (steps_out + 1) - 1;
        const Point down = moved({}, crater.ground.surface.normal, -1);
        soundings[n] =
            out < 0 ? rim(spoke, down)
                    : crater.far_wall(moved(centre, spoke, out * step), down, step, steps_down);
    }

private:
    /// The fill at the surface is that of half a cell below, so a wall that slopes is followed up.
    [[nodiscard]] EJECTA_HD double rim(const Point& spoke, const Point& down) const {
        constexpr Index kFiner = 4;
        const double top = crater.far_wall(centre, spoke, step / kFiner, kFiner * steps_out);
        const double lower = crater.far_wall(moved(centre, down, 1.5 * layer), spoke, step / kFiner,
                                             kFiner * steps_out);
        return top + clamp((top - lower) / 2, -0.75 * layer, 0.75 * layer);
    }
};

}  // namespace ejecta::pic::measure
