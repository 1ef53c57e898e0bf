// The boundary conditions of walls and periodic sides, as the grid sees them: each ghost node is an
// image of a real one, so no other grid kernel needs to know where the boundaries are. Particles
// meet them in grid_index.hpp. Inflow and the piston are in driven_boundaries.hpp, and absorbing
// and outflow sides in non_reflecting_sides.hpp.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

struct Image {
    Index node;
    int mirrored_axes;  ///< bit a is set if component a of a vector changes sign

    template <class T>
    [[nodiscard]] EJECTA_HD T signed_component(std::size_t a, T value) const {
        return ((mirrored_axes >> a) & 1) != 0 ? -value : value;
    }
};

/// Where a centre along a side is treated otherwise than the side's kind says: it has let go of a
/// mirror, or it lies at a stretch of wall on a side that lets waves out.
struct SideStates {
    std::uint8_t* changed = nullptr;  ///< by node, with bit 2a + end; null if none ever is
    int mirrors = 0;                  ///< the sides that may be let go of

    [[nodiscard]] EJECTA_HD int at(Index node) const {
        return changed == nullptr ? 0 : changed[node];
    }
};

/// One real node and all its images.
struct GhostGroup {
    Index node;
    const Image* first;
    const Image* last;
    int released = 0;  ///< the sides, 2a + end, across which `fill` does not mirror

    /// Adds to the node what was deposited on its images.
    template <class T>
    EJECTA_HD void fold(T* field) const {
        fold_component(field, kScalar);
    }

    /// The same for a vector that is a mean by mass. Call it before the mass is folded.
    template <class T, std::size_t D>
    EJECTA_HD void fold_mean(const std::array<T*, D>& field, const T* mass) const {
        EJECTA_UNROLL
        for (std::size_t a = 0; a < D; ++a) {
            T whole = mass[node];
            T sum = whole * field[a][node];
            for (const Image* image = first; image != last; ++image) {
                whole += mass[image->node];
                sum += mass[image->node] * image->signed_component(a, field[a][image->node]);
            }
            field[a][node] = ratio_or_zero(sum, whole);
        }
    }

    /// Gives the node and its images the sum of them all.
    template <class T>
    EJECTA_HD void join(T* field) const {
        fold(field);
        fill(field);
    }

    template <class T>
    EJECTA_HD void fold_component(T* field, std::size_t a) const {
        T sum = field[node];
        for (const Image* image = first; image != last; ++image) {
            sum += image->signed_component(a, field[image->node]);
        }
        field[node] = sum;
    }

    /// Gives the images the node's value.
    template <class T>
    EJECTA_HD void fill(T* field) const {
        fill_component(field, kScalar);
    }

    template <class T, std::size_t D>
    EJECTA_HD void fill(const std::array<T*, D>& field) const {
        EJECTA_UNROLL
        for (std::size_t a = 0; a < D; ++a) fill_component(field[a], a);
    }

    /// Gives periodic images the node's value, and those beyond a wall zero.
    template <class T>
    EJECTA_HD void fill_unmirrored(T* field) const {
        for (const Image* image = first; image != last; ++image) {
            field[image->node] = image->mirrored_axes == 0 ? field[node] : 0;
        }
    }

    static constexpr std::size_t kScalar = 3;  ///< a component that no mirror turns

private:
    template <class T>
    EJECTA_HD void fill_component(T* field, std::size_t a) const {
        for (const Image* image = first; image != last; ++image) {
            field[image->node] = ((released >> 2 * a) & 3) != 0
                                     ? field[node]
                                     : image->signed_component(a, field[node]);
        }
    }
};

struct Halo {
    Index groups;
    const Index* node;
    const Index* first_image;
    const Image* images;

    [[nodiscard]] EJECTA_HD GhostGroup operator[](Index n) const {
        return {node[n], images + first_image[n], images + first_image[n + 1]};
    }
};

/// Gives the images of each node its value of a vector, and of some scalars.
template <class Real, int Components, int Scalars>
struct FillImages {
    static constexpr const char* kName = "fill_images";
    Halo halo;
    Vec<Real*, Components> vector;
    Vec<Real*, Scalars> scalars;
    SideStates states{};

    EJECTA_HD void operator()(Index n) const {
        GhostGroup group = halo[n];
        group.released = states.at(group.node) & states.mirrors;
        if constexpr (Components > 0) group.fill(vector);
        if constexpr (Scalars > 0) {
            EJECTA_UNROLL
            for (int k = 0; k < Scalars; ++k) group.fill(scalars[k]);
        }
    }
};

}  // namespace ejecta::pic
