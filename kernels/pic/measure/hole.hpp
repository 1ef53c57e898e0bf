// A hole is where one can see through a sheet, along its normal. Only what is still joined to the
// sheet blocks the view.
#pragma once

#include "pic/measure/crater.hpp"

namespace ejecta::pic::measure {

/// The sheet is the piece that reaches farthest, just under the surface.
struct MarkSolid {
    static constexpr const char* kName = "mark_solid";
    Ground ground;
    RankedCell* farthest;

    EJECTA_HD void operator()(Index n) const {
        constexpr double kDeepest = -4;
        ground.labels[n] = ground.field.is_solid(n) ? n : kNoLabel;
        if (!ground.field.is_solid(n)) return;
        const Cell at = ground.field.box.cell(n);
        const double level = ground.level(at);
        if (level > 0 || level < kDeepest) return;
        const Point away = ground.surface.sideways(ground.grid.centre(at));
        farthest->offer(dot(away, away), n);
    }
};

/// The greatest fill of the sheet on the line of sight through each cell of a map. That is one
/// layer of the grid, across the axis that is nearest to the normal.
struct LookThrough {
    static constexpr const char* kName = "look_through";
    Ground ground;
    Index in_sheet;
    int axis;
    CellBox map;
    double* shadow;

    EJECTA_HD void operator()(Index n) const {
        const AnyGrid& grid = ground.grid;
        const Point& normal = ground.surface.normal;
        Point on_surface = grid.centre(map.cell(n));
        on_surface[axis] -= ground.surface.height(on_surface) / normal[axis];
        double most = 0;
        for (Index layer = 1; layer <= grid.cells[axis]; ++layer) {
            const double along =
                (grid.rulers[axis].position(layer, 0.5) - on_surface[axis]) / normal[axis];
            const Point place = grid.place_of(moved(on_surface, normal, along));
            if (!grid.holds(place)) continue;
            double fill = 0;
            grid.for_centres_round(place, [&](const Cell& at, double weight) {
                if (weight > 1e-9) fill += weight * fill_of_sheet(at);
            });
            most = max(most, fill);
        }
        shadow[n] = most;
    }

private:
    /// The cells beside it count too, since they tell where its edge is.
    [[nodiscard]] EJECTA_HD double fill_of_sheet(const Cell& at) const {
        const CellBox& box = ground.field.box;
        const Index n = box.number(at);
        if (ground.field.fill[n] == 0) return 0;
        const Index sheet = ground.labels[in_sheet];
        bool is_near = ground.labels[n] == sheet;
        EJECTA_UNROLL
        for (int side = 0; side < 6; ++side) {
            Cell beside = at;
            beside[side / 2] += side % 2 == 0 ? -1 : 1;
            is_near = is_near || (box.holds(beside) && ground.labels[box.number(beside)] == sheet);
        }
        return is_near ? ground.field[n] : 0;
    }
};

}  // namespace ejecta::pic::measure
