"""What the engines that walk a tree in lexicographic order have in common."""
