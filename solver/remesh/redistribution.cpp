#include "hmm/solver/remesh/redistribution.hpp"

#include <map>
#include <numeric>
#include <queue>
#include <unordered_set>

namespace hmm {
namespace {

/// The share by which the densities of the liquid and of the vapor may change. Either is about 0.1 MPa or less.
constexpr std::array gentle_change{1e-4, 1e-2};

using Values = std::vector<double>;

/// A cell whose values the event sets.
struct Target {
  Index cell;  ///< in the editor
  double volume;
  Values values;
  double weight = 1;
};

/// What the event does to one phase.
struct Balance {
  double old_volume = 0;
  double lost_volume = 0;
  Values old_content;
  Values excess;  ///< of the old cells' content over the new ones'
  std::vector<Target> targets;
};

template <int dim>
class Redistribution {
public:
  Redistribution(const MeshEditor<dim>& mesh, const Refill<dim>& refill, FieldArrays fields,
                 const EventPhysics<dim>& physics)
      : mesh_(mesh),
        refill_(refill),
        fields_(fields),
        physics_(physics),
        conserved_(fields.densities + fields.momenta) {
    for (Balance& phase : phases_) phase.old_content = phase.excess = Values(conserved_);
  }

  void run(const EditedPart<dim>& part, TopologyEvent& event) {
    take_stock();
    event.outflow.assign(conserved_, 0);
    if (refill_.through_boundary) {
      for (std::size_t i = 0; i < conserved_; ++i) event.outflow[i] = phases_[0].excess[i] + phases_[1].excess[i];
    } else {
      hand_over_lost_volume();
      for (const int phase : {0, 1}) {
        if (phases_[phase].targets.empty()) continue;
        widen(phases_[phase], gentle_change[phase]);
        spread(phases_[phase]);
      }
    }
    store(part);
    event.bulk_energy = energy_;
  }

private:
  [[nodiscard]] Values values_of(Index base_cell) const {
    Values values;
    values.reserve(fields_.arrays.size());
    for (const std::vector<double>& array : fields_.arrays) values.push_back(array[base_cell]);
    return values;
  }

  [[nodiscard]] double volume_of(Index cell) const {
    return mesh_.base().metric().template volume<dim>(mesh_.corners(cell));
  }
  [[nodiscard]] Vector<dim> centroid_of(Index cell) const {
    return mesh_.base().metric().centroid(mesh_.corners(cell));
  }
  [[nodiscard]] double density(const Values& values) const {
    return std::accumulate(values.begin(), values.begin() + fields_.densities, 0.0);
  }
  void book_energy(double volume, const Values& values, const Vector<dim>& place) {
    if (physics_.energy) energy_ += volume * physics_.energy(values, place);
  }

  void take_stock() {
    const Mesh<dim>& base = mesh_.base();
    for (const Index cell : mesh_.removed_base_cells()) {
      Balance& phase = phases_[static_cast<int>(base.phases()[cell])];
      const Values values = values_of(cell);
      phase.old_volume += base.volumes()[cell];
      for (std::size_t i = 0; i < conserved_; ++i) phase.old_content[i] += base.volumes()[cell] * values[i];
      book_energy(-base.volumes()[cell], values, base.centroids()[cell]);
    }
    for (Balance& phase : phases_) {
      phase.excess = phase.old_content;
      phase.lost_volume = phase.old_volume;
    }
    for (Index cell = base.cell_count(); cell < mesh_.cell_count(); ++cell) {
      if (!mesh_.is_real(cell)) continue;
      Balance& phase = phases_[mesh_.cell(cell).material];
      const bool enters = refill_.inlet && physics_.entering;
      const Values values =
          enters ? physics_.entering(*refill_.inlet, centroid_of(cell)) : values_of(mesh_.cell(cell).label);
      const Target& target = phase.targets.emplace_back(Target{cell, volume_of(cell), values});
      phase.lost_volume -= target.volume;
      for (std::size_t i = 0; i < conserved_; ++i) phase.excess[i] -= target.volume * values[i];
    }
  }

  void hand_over_lost_volume() {
    const int loser = phases_[0].lost_volume > phases_[1].lost_volume ? 0 : 1;
    Balance& from = phases_[loser];
    Balance& to = phases_[1 - loser];
    // On a curved wall one phase can lose what the other does not gain.
    const double share = from.targets.empty() ? 1 : std::min(from.lost_volume, -to.lost_volume) / from.old_volume;
    if (to.targets.empty() || !(share > 0)) return;
    for (std::size_t i = 0; i < conserved_; ++i) {
      from.excess[i] -= share * from.old_content[i];
      to.excess[i] += share * from.old_content[i];
    }
  }

  /// Adds the nearest cells until the change is gentle, or the phase's bodies there have no more.
  void widen(Balance& phase, double gentle) {
    double needed = 0;
    for (std::size_t a = 0; a < fields_.densities; ++a) needed += std::abs(phase.excess[a]) / gentle;
    using Entry = std::pair<double, Index>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> front;
    std::unordered_set<Index> seen;
    for (const Target& target : phase.targets) {
      seen.insert(target.cell);
      needed -= target.volume * density(target.values);
    }
    if (needed <= 0) return;
    const auto look_around = [&](Index cell) {
      for (int side = 0; side <= dim; ++side) {
        const Index next = mesh_.neighbor(cell, side);
        if (mesh_.cell(next).material != mesh_.cell(cell).material || !seen.insert(next).second) continue;
        front.emplace(norm(centroid_of(next) - refill_.center), next);
      }
    };
    for (const Target& target : phase.targets) look_around(target.cell);

    const std::size_t first_added = phase.targets.size();
    std::vector<double> distances;
    // The weights average one half.
    for (needed *= 2; needed > 0 && !front.empty();) {
      const auto [distance, cell] = front.top();
      front.pop();
      const Target& target = phase.targets.emplace_back(Target{cell, mesh_.base().volumes()[cell], values_of(cell)});
      book_energy(-target.volume, target.values, mesh_.base().centroids()[cell]);
      needed -= target.volume * density(target.values);
      distances.push_back(distance);
      look_around(cell);
    }
    if (front.empty()) return;
    const double radius = std::ranges::max(distances);
    for (std::size_t k = 0; k < distances.size(); ++k) {
      phase.targets[first_added + k].weight = 1 - std::pow(distances[k] / radius, 2);
    }
  }

  /// Mass is added evenly, and taken in proportion to what a cell has. It comes and goes with the cell's own velocity,
  /// and the momentum that is then missing changes all velocities alike.
  void spread(Balance& phase) const {
    double volume = 0;
    Values masses(fields_.densities);
    for (const Target& target : phase.targets) {
      volume += target.weight * target.volume;
      for (std::size_t a = 0; a < masses.size(); ++a) masses[a] += target.weight * target.volume * target.values[a];
    }
    double mass = 0;
    for (Target& target : phase.targets) {
      const double density_before = density(target.values);
      double least_kept = 1;
      for (std::size_t a = 0; a < masses.size(); ++a) {
        if (phase.excess[a] >= 0) {
          target.values[a] += target.weight * phase.excess[a] / volume;
        } else if (masses[a] > 0) {
          // The bound takes only round-off, since the new cells alone hold what is to be taken.
          const double kept = std::max(0.0, 1 + target.weight * phase.excess[a] / masses[a]);
          target.values[a] *= kept;
          least_kept = std::min(least_kept, kept);
        }
      }
      const double growth = density(target.values) / density_before - 1;
      for (std::size_t i = masses.size(); i < conserved_; ++i) {
        phase.excess[i] -= target.volume * growth * target.values[i];
        target.values[i] += growth * target.values[i];
      }
      for (std::size_t i = conserved_; i < target.values.size() - fields_.potentials; ++i)
        target.values[i] *= least_kept;
      mass += target.weight * target.volume * density(target.values);
    }
    for (Target& target : phase.targets) {
      const double share = target.weight * density(target.values) / mass;
      for (std::size_t i = masses.size(); i < conserved_; ++i) target.values[i] += share * phase.excess[i];
    }
  }

  void store(const EditedPart<dim>& part) {
    std::map<Index, const Values*> added;
    for (const Balance& phase : phases_) {
      for (const Target& target : phase.targets) {
        book_energy(target.volume, target.values, centroid_of(target.cell));
        if (target.cell >= mesh_.base().cell_count()) {
          added.emplace(target.cell, &target.values);
          continue;
        }
        for (std::size_t i = 0; i < fields_.arrays.size(); ++i) fields_.arrays[i][target.cell] = target.values[i];
      }
    }
    for (std::size_t i = 0; i < fields_.arrays.size(); ++i) {
      std::vector<double>& array = fields_.arrays[i];
      part.carry(array, [&](Index cell) { return added.contains(cell) ? (*added[cell])[i] : array[cell]; });
    }
  }

  const MeshEditor<dim>& mesh_;
  const Refill<dim>& refill_;
  FieldArrays fields_;
  const EventPhysics<dim>& physics_;
  std::size_t conserved_;
  std::array<Balance, 2> phases_;
  double energy_ = 0;
};

}  // namespace

template <int dim>
void redistribute(const MeshEditor<dim>& mesh, const EditedPart<dim>& part, const Refill<dim>& refill,
                  FieldArrays fields, const EventPhysics<dim>& physics, TopologyEvent& event) {
  if (!fields.arrays.empty()) Redistribution<dim>(mesh, refill, fields, physics).run(part, event);
}

template void redistribute(const MeshEditor<1>&, const EditedPart<1>&, const Refill<1>&, FieldArrays,
                           const EventPhysics<1>&, TopologyEvent&);
template void redistribute(const MeshEditor<2>&, const EditedPart<2>&, const Refill<2>&, FieldArrays,
                           const EventPhysics<2>&, TopologyEvent&);
template void redistribute(const MeshEditor<3>&, const EditedPart<3>&, const Refill<3>&, FieldArrays,
                           const EventPhysics<3>&, TopologyEvent&);

}  // namespace hmm
