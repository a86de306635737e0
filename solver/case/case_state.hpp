#pragma once

#include <variant>

#include "hmm/core/phase_equilibrium.hpp"
#include "hmm/solver/case/case_quantity.hpp"
#include "hmm/solver/mesh/mesh_state.hpp"
#include "hmm/solver/scheme/fields.hpp"

namespace hmm {

inline constexpr double max_pressure = 1e12;  // Pa

/// A fluid's state as a case file spells it, for regions and inflows alike.
struct CaseState {
  struct ByDensity {
    PerSpeciesOf<Quantity> density;
  };
  struct ByPressure {
    Quantity pressure;
    Quantity mole_fraction;
  };
  struct Saturated {
    Quantity mole_fraction;
  };
  /// Each species' density is a multiple of that in the vapor which coexists with a liquid.
  struct OverLiquid {
    Quantity liquid_mole_fraction;
    PerSpeciesOf<Quantity> saturation_ratio;
  };
  /// At rest under gravity; see hydrostatic.hpp.
  struct Hydrostatic {
    struct Reference {
      double pressure;
      Vector<3> position;
    };

    double fraction;   ///< the mole fraction, at the level that sets the pressure
    bool over_liquid;  ///< whether `fraction` is that of the liquid with which this vapor would coexist
    std::optional<Reference> reference;
  };

  std::variant<ByDensity, ByPressure, Saturated, OverLiquid, Hydrostatic> densities;
  PerSpeciesOf<std::array<Quantity, 3>> velocity;
  std::string densities_where;
  std::string velocity_where;

  /// Calls `visit` with each Quantity in `densities`, in the order of their struct.
  void for_each_density_key(const auto& visit) const {
    if (const auto* given = std::get_if<ByDensity>(&densities)) std::ranges::for_each(given->density, visit);
    if (const auto* given = std::get_if<Saturated>(&densities)) visit(given->mole_fraction);
    if (const auto* given = std::get_if<ByPressure>(&densities)) {
      visit(given->pressure);
      visit(given->mole_fraction);
    }
    if (const auto* given = std::get_if<OverLiquid>(&densities)) {
      visit(given->liquid_mole_fraction);
      std::ranges::for_each(given->saturation_ratio, visit);
    }
  }

  [[nodiscard]] bool is_hydrostatic() const { return std::holds_alternative<Hydrostatic>(densities); }
  /// Whether it is the same everywhere, at all times, and whichever phase is wanted.
  [[nodiscard]] bool is_fixed() const;
  [[nodiscard]] bool uses_time() const;
};

[[nodiscard]] inline CellPhase read_phase(const TomlValue& value) {
  return value.choice({"liquid", "vapor"}) == "liquid" ? CellPhase::liquid : CellPhase::vapor;
}

/// `others`, and the keys that `read_state` reads.
std::vector<std::string> with_state_keys(std::vector<std::string> others);

/// Refuses all that shows without a mesh. A region knows its `phase`; an inflow takes the one beside it.
CaseState read_state(const TomlValue& table, const Formula::Variables& variables, const PcSaft& eos,
                     std::optional<FluidPhase> phase);

/// Its keys, with `separator` between them.
std::string state_text(const CaseState& state, int dimension, const Mixture& mixture, std::string_view separator);

}  // namespace hmm
