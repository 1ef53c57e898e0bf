#include "models/pic/setup/border_lists.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "models/pic/solver/stepping.hpp"

namespace ejecta::pic {
namespace {

/// Gas leaves a wall only if it is thrown, or is cold and falls.
bool may_leave_walls(const Problem& problem) {
    const auto is_zero = [&](Formula formula) {
        return formula.length == 0 ||
               (formula.length == 1 &&
                problem.code[formula.first].op == expression::Op::kConstant &&
                problem.code[formula.first].operand == 0);
    };
    const auto is_at_rest = [&](const Region& region) {
        return std::ranges::all_of(region.velocity, is_zero);
    };
    return !problem.contacts.is_shared &&
           (slowest_solid_sound_squared(problem) > 0 || problem.listed.count > 0 ||
            problem.is_supplied || problem.gravity != Point{} ||
            !std::ranges::all_of(problem.regions, is_at_rest));
}

/// How far a plane surface lies beyond a corner that has this share of its weight behind it.
double depth_of(double share) {
    return share < 0.5 ? std::sqrt(2 * share) - 1 : 1 - std::sqrt(2 * (1 - share));
}

template <int D>
class Surveyor {
public:
    using Coordinates = Vec<Index, D>;

    Surveyor(const Problem& problem, const TileGrid<D>& tiles, BorderLists<D>& lists)
        : problem_(problem),
          tiles_(tiles),
          images_{tiles, {}},
          lists_(lists),
          listed_(in_rows(tiles.grid_index.all_nodes(), tiles.rows.listed)) {}

    void add_side(int axis, int end, bool is_releasable) {
        const bool is_in_stretches = problem_.axes[axis].is_in_stretches(end);
        if (!is_releasable && !is_in_stretches) return;
        lists_.side_states.resize(listed_.size());
        const int side = 1 << (2 * axis + end);
        const Index last = end == 0 ? 1 : tiles_.grid_index.cells[axis];
        each_in_layer(axis, last, [&](const Coordinates& at) {
            const SidePart& part = problem_.side_part(axis, end, at);
            if (is_in_stretches && part.is_plain_wall()) lists_.side_states[number_of(at)] |= side;
            if (is_releasable && is_worked_on(at)) centre_at(at).sides |= side;
            for (Index inward = 0; inward < 2; ++inward) {
                Coordinates cell = at;
                cell[axis] += inward * (1 - 2 * end);
                add_cell(cell, is_in_stretches && part.boundary == Boundary::kWall ? side : 0);
            }
        });
        each_in_layer(axis, last + end, [&](const Coordinates& at) {
            if (images_.is_corner(at) && is_within(at, 1, 2)) side_corners_.insert(at);
        });
    }

    void add_obstacles() {
        const ObstacleField<D> field(problem_, tiles_.rows.listed);
        const std::vector<bool> is_on_border = near_surface(field, -1, 2);
        const std::vector<bool> is_reached = near_surface(field, -3, 3);  // by those centres
        for (Index n = 0; n < listed_.size(); ++n) {
            const Coordinates at = listed_.place(n);
            lists_.obstacle_volume.push_back(images_.is_corner(at) ? field.at(at).volume : 0);
            lists_.depth.push_back(depth_of(field.at(at).share));
            if (is_own_cell(at))
                lists_.blocked_shares.push_back(static_cast<float>(1 - field.open_share(at)));
            if (!is_reached[n]) continue;
            if (images_.is_corner(at)) lists_.obstacle_corners.push_back(at);
            add_cell(at, 0);
            const int obstacle = obstacle_at(field, at);
            if (obstacle == kNoObstacle || images_.is_image(at) || !is_on_border[n]) continue;
            lists_.wakeful.push_back(tiles_.node_at(at));
            if (!is_worked_on(at)) continue;
            centre_at(at).obstacle = obstacle;
            centre_at(at).normal = normal_at(field, at);
            centre_at(at).extra_weight = static_cast<float>(field.open_cell_over_centre(at) - 1);
            centre_at(at).apertures = field.apertures_of(at);
        }
    }

    void finish() {
        for (const auto& entry : centres_) lists_.centres.push_back(entry.second);
        const auto by_obstacle = [](const auto& centre) {
            return static_cast<unsigned>(centre.obstacle);
        };
        std::ranges::stable_sort(lists_.centres, {}, by_obstacle);
        Index end = 0;
        for (int n = 0; n < std::ssize(problem_.obstacles); ++n) {
            const Index first = end;
            while (end < std::ssize(lists_.centres) && lists_.centres[end].obstacle == n) ++end;
            lists_.of_obstacle.emplace_back(first, end);
        }
        if (!problem_.obstacles.empty()) number_centres();
        lists_.side_corners.assign(side_corners_.begin(), side_corners_.end());
        for (const auto& entry : cells_) lists_.cells.push_back(entry.second);
        if (has_gas_and_condensed_matter(problem_)) list_film_corners();
    }

private:
    [[nodiscard]] static exec::NodeBox<D> in_rows(exec::NodeBox<D> box, Span rows) {
        box.first[D - 1] = rows.first;
        box.extent[D - 1] = rows.size();
        return box;
    }

    [[nodiscard]] Index number_of(const Coordinates& at) const {
        return listed_.index(at) - listed_.index(listed_.first);
    }

    void list_film_corners() {
        std::set<Coordinates> corners;
        for (const auto& centre : lists_.centres) {
            images_.with_images(centre.at, [&](const Coordinates& at, const Image& /*image*/) {
                for (int n = 0; n < GridIndex<D>::kCorners; ++n) {
                    const Coordinates corner = Metric<double, D>::corner_of(at, n);
                    if (images_.is_corner(corner) && is_within(corner, 0, 1))
                        corners.insert(corner);
                }
            });
        }
        lists_.film_corners.assign(corners.begin(), corners.end());
    }

    void number_centres() {
        lists_.obstacle_centre.assign(listed_.size(), 0);
        for (Index n = 0; n < lists_.of_obstacle.back().end; ++n) {
            const Coordinates& centre = lists_.centres[n].at;
            images_.with_images(centre, [&](const Coordinates& at, const Image& /*image*/) {
                if (images_.wrapped(at) == images_.wrapped(centre))
                    lists_.obstacle_centre[number_of(at)] = n + 1;
            });
        }
    }

    /// Within so many rows below this rank's own, and above.
    [[nodiscard]] bool is_within(const Coordinates& at, Index below, Index above) const {
        return TileGrid<D>::is_in({tiles_.rows.own.first - below, tiles_.rows.own.end + above}, at);
    }

    [[nodiscard]] bool is_own_cell(const Coordinates& at) const {
        return tiles_.grid_index.real_cells().holds(at) && is_within(at, 0, 0);
    }

    /// Accelerations are needed three rows out.
    [[nodiscard]] bool is_worked_on(const Coordinates& at) const {
        return !images_.is_image(at) && is_within(at, 3, 3);
    }

    template <class Visit>
    void each_in_layer(int axis, Index coordinate, Visit visit) const {
        if (coordinate < listed_.first[axis] ||
            coordinate >= listed_.first[axis] + listed_.extent[axis])
            return;
        exec::NodeBox<D> layer = listed_;
        layer.first[axis] = coordinate;
        layer.extent[axis] = 1;
        for (Index n = 0; n < layer.size(); ++n) visit(layer.place(n));
    }

    contact::BorderCentre<D>& centre_at(const Coordinates& at) {
        return centres_
            .try_emplace(tiles_.node_at(at), contact::BorderCentre<D>{at, 0, kNoObstacle})
            .first->second;
    }

    void add_cell(const Coordinates& at, int walls) {
        if (!is_own_cell(at) || !border_changes_particles(problem_)) return;
        cells_.try_emplace(tiles_.node_at(at), contact::BorderCell<D>{at, 0}).first->second.walls |=
            walls;
    }

    /// By listed node: whether the corners from `low` to `high` along each axis have both obstacle
    /// and room.
    [[nodiscard]] std::vector<bool> near_surface(const ObstacleField<D>& field, Index low,
                                                 Index high) const {
        constexpr double kRounding = 1e-9;
        exec::NodeBox<D> wide = listed_;
        Index size = 1;
        for (int a = 0; a < D; ++a) {
            wide.first[a] += low;
            wide.extent[a] += high - low;
            wide.stride[a] = std::exchange(size, size * wide.extent[a]);
        }
        std::vector<std::uint8_t> seen(size);
        for (Index n = 0; n < size; ++n) {
            const double share = field.at(wide.place(n)).share;
            seen[n] = (share > 0 ? 1 : 0) | (share <= 1 - kRounding ? 2 : 0);
        }
        for (int a = 0; a < D; ++a) {
            for (Index n = 0; n + (high - low) * wide.stride[a] < size; ++n) {
                for (Index ahead = 1; ahead <= high - low; ++ahead)
                    seen[n] |= seen[n + ahead * wide.stride[a]];
            }
        }
        std::vector<bool> is_near(listed_.size());
        for (Index n = 0; n < listed_.size(); ++n)
            is_near[n] = seen[wide.index(listed_.place(n)) - wide.index(listed_.first)] == 3;
        return is_near;
    }

    /// Away from the surface a gradient leans toward the grid's axes, so the steepest nearby
    /// decide.
    [[nodiscard]] Vec<float, D> normal_at(const ObstacleField<D>& field,
                                          const Coordinates& centre) const {
        Vec<double, D> outward{};
        for (int n = 0; n < GridIndex<D>::kCentres; ++n) {
            Coordinates beside = centre;
            for (int a = 0; a < D; ++a) beside[a] += digit(n, 3, a) - 1;
            Vec<double, D> gradient{};
            contact::for_wide_corners<double>(
                beside, [&](const Coordinates& at, double /*weight*/, const Vec<double, D>& slope) {
                    for (int a = 0; a < D; ++a)
                        gradient[a] += slope[a] * field.at(images_.corner_within(at)).share;
                });
            for (int a = 0; a < D; ++a) outward[a] -= norm(gradient) * gradient[a];
        }
        for (int a = 0; a < D; ++a) {
            const GridAxis& axis = problem_.axes[a];
            outward[a] /=
                axis.side(axis.is_periodic() ? centre[a] : std::clamp(centre[a], 1, axis.cells));
        }
        Vec<float, D> normal;
        for (int a = 0; a < D; ++a) normal[a] = static_cast<float>(unit_or_zero(outward)[a]);
        return normal;
    }

    [[nodiscard]] static int obstacle_at(const ObstacleField<D>& field, const Coordinates& centre) {
        const auto* fullest = &field.at(centre);
        for (int n = 1; n < GridIndex<D>::kCorners; ++n) {
            const auto& corner = field.at(Metric<double, D>::corner_of(centre, n));
            if (corner.share > fullest->share) fullest = &corner;
        }
        return fullest->share > 0 ? fullest->obstacle : kNoObstacle;
    }

    const Problem& problem_;
    const TileGrid<D>& tiles_;
    NodeImages<D> images_;
    BorderLists<D>& lists_;
    exec::NodeBox<D> listed_;
    std::map<Index, contact::BorderCentre<D>> centres_;
    std::set<Coordinates> side_corners_;
    std::map<Index, contact::BorderCell<D>> cells_;
};

}  // namespace

int releasable_sides(const Problem& problem) {
    const bool leaves_walls = may_leave_walls(problem);
    int sides = 0;
    for (int side = 0; side < 2 * problem.dimension(); ++side) {
        const GridAxis& axis = problem.axes[side / 2];
        const bool is_axis = side == 0 && problem.curvature > 0 && axis.lower == 0;
        const bool is_wall = axis.boundaries[side % 2] == Boundary::kWall &&
                             axis.roles[side % 2] == BoundaryRole::kPlain;
        if (axis.roles[side % 2] == BoundaryRole::kRigid ||
            (is_wall && leaves_walls && !is_axis && axis.cells > 1))
            sides |= 1 << side;
    }
    return sides;
}

bool has_border(const Problem& problem) {
    return problem.scheme == Scheme::kApic &&
           (releasable_sides(problem) != 0 || border_changes_particles(problem));
}

bool border_changes_particles(const Problem& problem) {
    const auto rubs = [](const GridAxis& axis) {
        return axis.parts[0][0].friction + axis.parts[1][0].friction > 0;
    };
    return !problem.obstacles.empty() || problem.has_side_in_stretches() ||
           std::ranges::any_of(problem.axes, rubs);
}

template <int D>
BorderLists<D>::BorderLists(const Problem& problem, const TileGrid<D>& tiles) {
    Surveyor<D> surveyor(problem, tiles, *this);
    const int releasable = releasable_sides(problem);
    for (int side = 0; side < 2 * D; ++side)
        surveyor.add_side(side / 2, side % 2, has_bit(releasable, side));
    if (!problem.obstacles.empty()) surveyor.add_obstacles();
    surveyor.finish();
}

template struct BorderLists<1>;
template struct BorderLists<2>;
template struct BorderLists<3>;

}  // namespace ejecta::pic
