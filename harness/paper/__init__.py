"""All that is about the paper of Dong, Zhu, Sheng and Zhao: its claims, and our studies of it."""
