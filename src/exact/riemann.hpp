#pragma once

namespace ejecta::exact {

struct FlowState {
    double density = 0;
    double velocity = 0;
    double pressure = 0;
};

/// The exact solution of a shock tube between two ideal gases, for any states. Either side may be
/// cold, or vacuum (zero density), and the sides may part so fast that they leave one between them.
class RiemannSolution {
public:
    RiemannSolution(const FlowState& left, const FlowState& right, double left_gamma,
                    double right_gamma);

    /// The state at x / t, with the diaphragm at x = 0.
    [[nodiscard]] FlowState at(double speed) const;

    [[nodiscard]] double star_pressure() const { return star_pressure_; }

private:
    /// One side's gas and its wave, seen so that the wave runs towards positive x.
    struct Wave {
        FlowState ahead;
        double gamma;

        [[nodiscard]] double sound_speed() const;
        /// The velocity that the wave leaves behind it at this pressure.
        [[nodiscard]] double velocity_behind(double pressure) const;
        [[nodiscard]] FlowState at(double speed, double star_pressure) const;
    };

    Wave left_;
    Wave right_;
    double star_pressure_ = 0;
};

}  // namespace ejecta::exact
