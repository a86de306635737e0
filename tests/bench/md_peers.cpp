#include "bench/md_peers.hpp"

#include <fmt/core.h>
#include <fmt/os.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "hmm/md/reduced_units.hpp"

namespace hmm::md::test {
namespace {

constexpr double nanometres = 0.1;  // per angstrom

/// Where one peer runs once. It stays if that fails, for the peer's messages.
class Workplace {
public:
  Workplace() { std::filesystem::create_directory(folder_); }

  [[nodiscard]] fmt::ostream file(const char* name) const { return fmt::output_file((folder_ / name).string()); }

  /// What follows the word `key` in the file `out`, which `command` writes.
  template <class T>
  T result(const std::string& command, std::string_view key) const {
    const std::string line = fmt::format("cd '{}' && export OMP_NUM_THREADS=1 && {}", folder_.string(), command);
    // NOLINTNEXTLINE(bugprone-command-processor): the command holds no input
    if (std::system(line.c_str()) != 0) throw std::runtime_error("this failed: " + line);
    std::ifstream out(folder_ / "out");
    std::string word;
    while (out >> word && word != key) continue;
    T value{};
    if (!(out >> value)) throw std::runtime_error("this printed no result: " + line);
    std::filesystem::remove_all(folder_);
    return value;
  }

private:
  std::filesystem::path folder_ = std::filesystem::temp_directory_path() / fmt::format("md-bench-{}", getpid());
};

/// GROMACS has one cutoff for all pairs. This one holds as many pairs as ours do.
double equivalent_cutoff(const ForceField& field, const Configuration& liquid) {
  PerSpecies share{};
  for (const Particle& particle : liquid.particles) {
    share[particle.species] += 1 / static_cast<double>(liquid.particles.size());
  }
  double cube = 0;
  for (const auto a : each_species) {
    for (const auto b : each_species) cube += share[a] * share[b] * std::pow(field.pair[a][b].cutoff, 3);
  }
  return std::cbrt(cube);
}

void write_gromacs_system(const Workplace& place, const ForceField& field, const Configuration& liquid) {
  auto points = place.file("conf.gro");
  points.print("liquid\n{}\n", liquid.particles.size());
  PerSpeciesOf<std::size_t> counts{};
  for (const auto a : each_species) {
    for (const Particle& particle : liquid.particles) {
      if (particle.species != a) continue;
      const auto [x, y, z] = particle.position;
      points.print("{0:5}S{1:<4}   S{1}{0:5}{2:8.3f}{3:8.3f}{4:8.3f}\n", ++counts[a], a, x * nanometres, y * nanometres,
                   z * nanometres);
    }
  }
  points.print("{0} {1} {1}\n", liquid.box.period_x.value() * nanometres, liquid.box.width * nanometres);

  const auto parameters = [&](std::size_t a, std::size_t b) {
    return fmt::format("{} {}", field.pair[a][b].sigma * nanometres,
                       field.pair[a][b].epsilon * boltzmann * avogadro / 1000);
  };
  auto topology = place.file("topol.top");
  topology.print("[ defaults ]\n1 2\n[ atomtypes ]\n");
  for (const auto a : each_species) topology.print("S{} {} 0 A {}\n", a, field.mass[a], parameters(a, a));
  topology.print("[ nonbond_params ]\nS0 S1 1 {}\n", parameters(0, 1));
  for (const auto a : each_species) topology.print("[ moleculetype ]\nS{0} 0\n[ atoms ]\n1 S{0} 1 S{0} S{0} 1 0\n", a);
  topology.print("[ system ]\nliquid\n[ molecules ]\nS0 {}\nS1 {}\n", counts[0], counts[1]);
}

}  // namespace

double lammps(const ForceField& field, const Configuration& liquid, std::optional<double> cutoff,
              const std::string& commands) {
  const Workplace place;
  {
    auto data = place.file("liquid");
    data.print("liquid\n\n{} atoms\n2 atom types\n0 {} xlo xhi\n0 {} ylo yhi\n0 {} zlo zhi\n\nAtoms\n\n",
               liquid.particles.size(), liquid.box.period_x.value(), liquid.box.width, liquid.box.width);
    std::size_t id = 0;
    for (const Particle& particle : liquid.particles) {
      const auto [x, y, z] = particle.position;
      data.print("{} {} {} {} {}\n", ++id, particle.species + 1, x, y, z);
    }
    auto script = place.file("in");
    script.print("units lj\nread_data liquid\nmass 1 {}\nmass 2 {}\npair_style lj/cut {}\n", field.mass[0],
                 field.mass[1], cutoff.value_or(field.largest_cutoff()));
    for (const auto& [a, b] : {std::pair{0, 0}, {0, 1}, {1, 1}}) {
      const PairPotential& pair = field.pair[a][b];
      script.print("pair_coeff {} {} {} {} {}\n", a + 1, b + 1, pair.epsilon, pair.sigma, cutoff.value_or(pair.cutoff));
    }
    script.print("velocity all create 110 1\ntimestep 0.01\nneigh_modify every 1 delay 0 check yes\nfix 1 all nve\n{}",
                 commands);
  }
  return place.result<double>("lmp -sf opt -in in >out", "result");
}

double lammps_seconds(const ForceField& field, const Configuration& liquid, const ListSettings& list, int steps) {
  return lammps(field, liquid, std::nullopt,
                fmt::format("neighbor {0} bin\nneigh_modify every {1} check no\nvariable t equal cpu\n"
                            "fix 2 all ave/time {2} 1 {2} v_t start 1\nrun {2}\nprint \"result $(f_2)\"\n",
                            list.skin, list.life, steps));
}

double gromacs_seconds(const ForceField& field, const Configuration& liquid, const ListSettings& list, int steps) {
  const Workplace place;
  write_gromacs_system(place, field, liquid);
  const double cutoff = equivalent_cutoff(field, liquid) * nanometres;
  place.file("grompp.mdp")
      .print(
          "dt = {}\nnsteps = {}\nnstlist = {}\nverlet-buffer-tolerance = -1\nrlist = {}\nrvdw = {}\nrcoulomb = {}\n"
          "nstcalcenergy = 100000\nnstenergy = 0\nnstlog = 0\ncomm-mode = none\ngen-vel = yes\ngen-temp = 110\n",
          0.01 * unit::time * 1e12, 2 * steps, list.life, cutoff + list.skin * nanometres, cutoff, cutoff);
  // Its clock starts again halfway, which leaves its set-up out.
  return place.result<double>(
      "gmx grompp -maxwarn 1 >out 2>&1 && gmx mdrun -nt 1 -pin off -resethway -noconfout >out 2>&1", "Time:");
}

std::string gromacs_instructions() { return Workplace().result<std::string>("gmx --version >out", "instructions:"); }

}  // namespace hmm::md::test
