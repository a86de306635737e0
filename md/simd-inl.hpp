// Vector types and distances that the kernels share. Highway includes this once per target, hence the toggled guard.
#if defined(HMM_MD_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HMM_MD_SIMD_INL
#undef HMM_MD_SIMD_INL
#else
#define HMM_MD_SIMD_INL
#endif

#include <hwy/highway.h>

#include "hmm/md/clusters.hpp"

HWY_BEFORE_NAMESPACE();
namespace hmm::md::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Blocks are laid out at compile time. Where only the processor knows its vectors' length, 128 bits are guaranteed.
#if HWY_HAVE_SCALABLE && HWY_TARGET != HWY_SVE_256
using FloatTag = hn::CappedTag<float, 4>;
#else
using FloatTag = hn::CappedTag<float, max_cluster_size>;
#endif
using IntTag = hn::RebindToSigned<FloatTag>;
using BitsTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Bits = hn::Vec<BitsTag>;

inline constexpr FloatTag floats;
inline constexpr IntTag ints;
inline constexpr BitsTag bits;
inline constexpr std::size_t lanes = hn::MaxLanes(floats);

/// All that the pair kernel touches of one cluster, side by side.
struct Block {
  struct Coefficients {
    float scale[lanes], attraction[lanes], cutoff_squared[lanes];
  };
  float x[lanes];
  std::int32_t y[lanes], z[lanes];
  float force[3][lanes];  ///< zero between calls
  /// Each lane's coefficients with a partner of either species, so that the kernel needs no gather.
  Coefficients with_species[species_count];
};

/// The minimum image of a difference in y or z.
HWY_INLINE Floats wrapped_difference(Ints to, Ints from) { return hn::ConvertTo(floats, hn::Sub(to, from)); }

/// The minimum image of a difference in x.
template <bool periodic>
HWY_INLINE Floats x_difference(Floats to, Floats from, float period) {
  const Floats difference = hn::Sub(to, from);
  if constexpr (periodic) {
    const Floats images = hn::Round(hn::Mul(difference, hn::Set(floats, 1 / period)));
    return hn::NegMulAdd(images, hn::Set(floats, period), difference);
  }
  return difference;
}

HWY_INLINE Floats squared_length(Floats x, Floats y, Floats z) {
  return hn::MulAdd(z, z, hn::MulAdd(y, y, hn::Mul(x, x)));
}

HWY_INLINE float largest_lane(Floats values) { return hn::GetLane(hn::MaxOfLanes(floats, values)); }

}  // namespace hmm::md::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
