"""Operations on rotations in any representation."""
