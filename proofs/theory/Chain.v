(** The kernels of a disordered chain. Theorem 3: the sum that defines gamma is one. *)

From Spinref Require Export Transfer.

Section Definitions.
  Context {E R : numbers}.
  Notation B := (bond_class E R).

  Definition is_distribution (disorder : list B) : Prop :=
    sum disorder bond_weight = 1 /\ forall a, In a disorder -> sum (given_bond a) snd = 1.

  (** Any list of draws ((J, theta), weight) is a disorder: a bond may be listed many times. *)
  Definition of_joint (draws : list (E * E * R)) : list B :=
    map (fun '(J, theta, weight) => Bond J weight [(theta, 1)]) draws.

  Definition field_path (J J' theta : E) (left right : path) : list E :=
    zip (fun l r => J * sign l + J' * sign r + theta) left right.

  (** The sum over theta of P(theta | J) P[own | theta + J left + J' right]. *)
  Definition site_weight (w : rule E R) (a b : B) (left own right : path) : R :=
    \sum_(theta <- given_bond a)
      snd theta * path_weight w own (field_path (bond a) (bond b) (fst theta) left right).

  (** Messages that travel to the right are phi(J, sender | receiver). *)
  Definition left_kernel (w : rule E R) : kernel B R :=
    fun a b left own right => bond_weight b * site_weight w a b left own right.

  (** Those that travel to the left are phi(sender | J, receiver), as the sender's field depends on J. *)
  Definition right_kernel (w : rule E R) : kernel B R :=
    fun b a right own left => bond_weight b * site_weight w a b left own right.

  Definition gamma (disorder : list B) (w : rule E R) n (from_left from_right : message B R) : R :=
    \sum_(b <- disorder) \sum_(own <- paths n) \sum_(right <- paths n)
      \sum_(a <- disorder) \sum_(left <- paths n)
        bond_weight b * site_weight w a b left own right * from_left a left own * from_right b right own.
End Definitions.

Section Chain.
  Context {E R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma of_joint_distribution (draws : list (E * E * R)) :
    sum draws snd = 1 -> is_distribution (of_joint draws).
  Proof.
    intros H. split.
    - unfold of_joint. rewrite sum_map, <- H. apply sum_ext. now intros [[] ?].
    - intros a ([[] ?] & <- & _)%in_map_iff. simpl. ring.
  Qed.

  (** Two causal messages that face each other make a distribution. *)
  Lemma facing_messages {B} (bonds : list B) (f g : B -> R) n (u v : message B R) :
    causal bonds n u -> normalised bonds f n u -> causal bonds n v -> normalised bonds g n v ->
    \sum_(b <- bonds) \sum_(p <- paths n) \sum_(q <- paths n) u b p q * v b q p
    = \sum_(b <- bonds) f b * g b.
  Proof.
    revert u v. induction n as [|n IH]; intros u v Hu Hun Hv Hvn.
    - apply sum_ext. intros b Hb. now rewrite <- (Hun b []), <- (Hvn b []), !sum_paths_zero.
    - destruct Hu as [Hub Hu], Hv as [Hvb Hv].
      rewrite <- (IH (marginal u) (marginal v)) by (try apply normalised_marginal; assumption).
      apply sum_ext. intros b Hb. rewrite sum_paths_succ. apply sum_ext. intros p Hp%tuples_length.
      rewrite sum_swap, sum_paths_succ. apply sum_ext. intros q Hq%tuples_length.
      unfold marginal. simpl. rewrite !(Hub b _ down), !(Hvb b _ down) by (simpl; auto). ring.
  Qed.

  Context {disorder : list (bond_class E R)} {w : rule E R}.
  Hypotheses (Hdisorder : is_distribution disorder) (Hw : stochastic w).

  Lemma site_weight_blind a b x left own y right :
    site_weight w a b (x :: left) own (y :: right) = site_weight w a b (up :: left) own (up :: right).
  Proof. now destruct own. Qed.

  Lemma site_weight_marginal a b left own right :
    \sum_(s <- spins) site_weight w a b (up :: left) (s :: own) (up :: right)
    = site_weight w a b left own right.
  Proof.
    unfold site_weight. rewrite sum_swap. apply sum_ext. intros theta _.
    now rewrite <- mul_sum, path_weight_last.
  Qed.

  Lemma site_weight_empty a b : In a disorder -> site_weight w a b [] [] [] = 1.
  Proof.
    intros Ha. rewrite <- (proj2 Hdisorder a Ha). apply sum_ext. intros theta _. simpl. ring.
  Qed.

  Lemma left_kernel_causal : causal_kernel disorder (left_kernel w) (fun _ => 1) bond_weight.
  Proof.
    unfold left_kernel. split; intros.
    - now rewrite site_weight_blind.
    - now rewrite <- mul_sum, site_weight_marginal.
    - rewrite site_weight_empty by assumption. ring.
    - rewrite <- mul_sum, (proj1 Hdisorder). ring.
  Qed.

  Lemma left_kernel_first a b s : In a disorder ->
    left_kernel w a b [up] [s] [up] = 1 * (bond_weight b * w O 0 s).
  Proof.
    intros Ha. unfold left_kernel, site_weight. simpl. rewrite <- sum_mul.
    change (sum ?l (fun theta => snd theta)) with (sum (R := R) l snd). rewrite (proj2 Hdisorder a Ha). ring.
  Qed.

  Lemma right_kernel_causal : causal_kernel disorder (right_kernel w) bond_weight (fun _ => 1).
  Proof.
    unfold right_kernel. split; intros.
    - now rewrite site_weight_blind.
    - now rewrite <- mul_sum, site_weight_marginal.
    - now rewrite site_weight_empty.
    - rewrite <- sum_mul, (proj1 Hdisorder). ring.
  Qed.

  Theorem gamma_one n from_left from_right :
    causal disorder n from_left -> normalised disorder bond_weight n from_left ->
    causal disorder n from_right -> normalised disorder (fun _ => 1) n from_right ->
    gamma disorder w n from_left from_right = 1.
  Proof.
    intros Hl Hln Hr Hrn. rewrite <- (kernel_total _ _ _ _ right_kernel_causal).
    rewrite <- (facing_messages disorder bond_weight (fun _ => 1) n
                  (cavity_step disorder (left_kernel w) n from_left) from_right); try assumption.
    - do 3 (apply sum_ext; intros ? _). unfold cavity_step. rewrite sum_mul.
      apply sum_ext. intros ? _. now rewrite sum_mul.
    - now apply (step_keeps_causal left_kernel_causal).
    - now apply (step_keeps_normalised left_kernel_causal).
  Qed.
End Chain.
