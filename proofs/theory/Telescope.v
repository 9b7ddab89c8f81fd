(** Theorem 7: the error of a message is the sum of the residuals, each carried on to it. *)

From Spinref Require Export Rearrange.

Section Vectors.
  Context {R : numbers} {X Y : Type}.

  Definition pairing (l : list X) (u v : X -> R) : R := \sum_(x <- l) u x * v x.

  (** A matrix times a vector on [l], and its transpose times a vector on [l]. *)
  Definition act (l : list X) (F : Y -> X -> R) (v : X -> R) (y : Y) : R := \sum_(x <- l) F y x * v x.
  Definition act_back (l : list Y) (F : Y -> X -> R) (g : Y -> R) (x : X) : R := \sum_(y <- l) F y x * g y.
End Vectors.

Section Definitions.
  (** The message on bond [k] is a vector on [index k], and [F k] leads to it from bond [k - 1]. *)
  Context {R : numbers} {X : Type} (index : nat -> list X) (F : nat -> X -> X -> R).

  (** F_(k+d) ... F_(k+1) v. *)
  Fixpoint carry k d (v : X -> R) : X -> R :=
    match d with O => v | S e => act (index (e + k)) (F (d + k)) (carry k e v) end.

  (** The transpose of that product, which takes a reading on bond [k + d] back to bond [k]. *)
  Fixpoint carry_back k d (g : X -> R) : X -> R :=
    match d with O => g | S e => carry_back k e (act_back (index (d + k)) (F (d + k)) g) end.

  (** mu_k = F_k mu_(k-1), up to bond [n]. *)
  Definition follows n (mu : nat -> X -> R) : Prop :=
    forall k x, k < n -> In x (index (S k)) -> mu (S k) x = act (index k) (F (S k)) (mu k) x.

  (** The residual on bond 0 is the error there. *)
  Definition residual (mu approx : nat -> X -> R) k (x : X) : R :=
    approx k x - match k with O => mu O x | S j => act (index j) (F k) (approx j) x end.
End Definitions.

Section Telescope.
  Context {R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma pairing_sym {X} l (u v : X -> R) : pairing l u v = pairing l v u.
  Proof. unfold pairing. rearrange. Qed.

  Lemma pairing_act {X Y} lx ly (F : Y -> X -> R) v g :
    pairing ly (act lx F v) g = pairing lx v (act_back ly F g).
  Proof. unfold pairing, act, act_back. rearrange. Qed.

  Context {X : Type} (index : nat -> list X) (F : nat -> X -> X -> R).

  Lemma pairing_carry k d v g :
    pairing (index (d + k)) (carry index F k d v) g = pairing (index k) v (carry_back index F k d g).
  Proof.
    revert g. induction d as [|d IH]; intros g; [easy|]. cbn [carry carry_back]. now rewrite pairing_act.
  Qed.

  Context (mu approx : nat -> X -> R).
  Notation r := (residual index F mu approx).

  Theorem telescope n x : follows index F n mu -> In x (index n) ->
    approx n x - mu n x = \sum_(k <- below (S n)) carry index F k (n - k) (r k) x.
  Proof.
    revert x. induction n as [|n IH]; intros x Hmu Hx; [simpl; unfold residual; ring|].
    unfold below. rewrite seq_S, sum_app. fold (below (S n)). cbn [sum Nat.add].
    rewrite Nat.sub_diag, Hmu by auto. cbn [carry]. unfold residual at 2.
    enough (\sum_(k <- below (S n)) carry index F k (S n - k) (r k) x
            = act (index n) (F (S n)) (approx n) x - act (index n) (F (S n)) (mu n) x) as -> by ring.
    transitivity (\sum_(k <- below (S n)) act (index n) (F (S n)) (carry index F k (n - k) (r k)) x).
    - apply sum_ext. intros k Hk%in_below. rewrite Nat.sub_succ_l by lia. cbn [carry Nat.add].
      now rewrite Nat.sub_add by lia.
    - unfold act. rewrite sum_swap, <- sum_sub. apply sum_ext. intros y Hy.
      rewrite <- mul_sum, <- IH; [ring| |exact Hy]. intros k z Hk. apply Hmu. lia.
  Qed.

  Theorem telescope_paired n g : follows index F n mu ->
    pairing (index n) (approx n) g - pairing (index n) (mu n) g
    = \sum_(k <- below (S n)) pairing (index k) (r k) (carry_back index F k (n - k) g).
  Proof.
    intros Hmu. transitivity (\sum_(k <- below (S n)) pairing (index n) (carry index F k (n - k) (r k)) g).
    - unfold pairing. rewrite sum_swap, <- sum_sub. apply sum_ext. intros x Hx.
      rewrite <- sum_mul, <- telescope by assumption. ring.
    - apply sum_ext. intros k Hk%in_below. now rewrite <- pairing_carry, Nat.sub_add by lia.
  Qed.
End Telescope.
